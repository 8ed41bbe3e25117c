#include "fem/adaptivity/dwr_2d.h"

namespace fluxmap::fem::plane {

void DwrEstimator::add_boundary_point(int cell, const ShapeTable& shapes, double residual,
                                      double jacobian, std::vector<double>& diagonal) {
  for (int local = 0; local < 3; ++local) {
    const Bubble bubble = bubble_of(*space_, cell, local);
    const double height = shapes.bubbles[local].value;
    amplitudes_[bubble.index] -= bubble.sign * height * residual;
    diagonal[bubble.index] += jacobian * height * height;
    for (int node = 0; node < cell_nodes; ++node)
      couplings_[cell][local][node] += jacobian * height * shapes.nodal[node].value;
  }
}

void DwrEstimator::divide_by(std::span<const double> diagonal) {
  for (int index = 0; index < std::ssize(amplitudes_); ++index) {
    const bool is_free =
        diagonal[index] > 0 && (index >= space_->size() || !space_->is_dirichlet(index));
    amplitudes_[index] = is_free ? amplitudes_[index] / diagonal[index] : 0;
  }
}

/// A bubble on a slideway meets the mortar's constraints only together with the slave nodes that it
/// moves. Their residuals then add to its own.
void DwrEstimator::add_mortar_loads(double factor, std::span<const double> by_node,
                                    std::vector<double>& by_bubble) const {
  mortar_->for_bubble_loads(by_node, [&](int cell, int edge, double load) {
    const Bubble& bubble = bubbles_[cell][edge];
    by_bubble[bubble.index] += factor * bubble.sign * load;
  });
}

void DwrEstimator::weigh_residuals(Sensitivity dual_residual, std::span<const double> adjoint,
                                   ErrorEstimate& result) const {
  const Space& space = *space_;
  std::vector<double>& weights = dual_residual.by_bubble;
  if (mortar_ != nullptr) add_mortar_loads(1, dual_residual.by_node, weights);
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    std::array<double, cell_nodes> values{};
    for (int node = 0; node < cell_nodes; ++node) values[node] = adjoint[space.nodes(cell)[node]];
    for (int local = 0; local < cell_bubbles; ++local) {
      const Bubble& bubble = bubbles_[cell][local];
      weights[bubble.index] -=
          bubble.sign *
          std::transform_reduce(values.begin(), values.end(), couplings_[cell][local].begin(), 0.0);
    }
  }

  for (int cell = 0; cell < space.cell_count(); ++cell) {
    for (int local = 0; local < cell_bubbles; ++local) {
      const int index = bubbles_[cell][local].index;
      result.add_indicator(cell, (local < 3 ? 0.5 : 1) * weights[index] * amplitudes_[index]);
    }
  }
  result.sum_indicators(2);
}

}  // namespace fluxmap::fem::plane
