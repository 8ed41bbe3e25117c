#include "fem/adaptivity/dwr_2d.h"

namespace fluxmap::fem::plane {

Bubble bubble_of(const Space& space, int cell, int local) {
  if (local == 3) return {space.size() + cell, 1};
  const CellNodes& nodes = space.nodes(cell);
  // The cells on the two sides of a periodic boundary run along it in opposite ways, as at any
  // other edge.
  if (const Space::DofConstraint& tie = space.tie(nodes[3 + local]); tie.is_periodic)
    return {tie.primary_dof, tie.primary_dof == nodes[3 + local] ? 1 : -tie.sign};
  return {nodes[3 + local], nodes[local] < nodes[(local + 1) % 3] ? 1.0 : -1.0};
}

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

Shape DwrEstimator::correction(int cell, const ShapeTable& shapes) const {
  Shape sum;
  for (int local = 0; local < cell_bubbles; ++local) {
    const Bubble bubble = bubble_of(*space_, cell, local);
    sum.value += bubble.sign * amplitudes_[bubble.index] * shapes.bubbles[local].value;
    sum.gradient += bubble.sign * amplitudes_[bubble.index] * shapes.bubbles[local].gradient;
  }
  return sum;
}

void DwrEstimator::add_point(int cell, const ShapeTable& shapes,
                             const LinearForm<double>& derivative, Sensitivity& sum) const {
  for (int node = 0; node < cell_nodes; ++node)
    sum.by_node[space_->nodes(cell)[node]] += derivative.on(shapes.nodal[node]);
  for (int local = 0; local < cell_bubbles; ++local) {
    const Bubble bubble = bubble_of(*space_, cell, local);
    sum.by_bubble[bubble.index] += bubble.sign * derivative.on(shapes.bubbles[local]);
  }
}

void DwrEstimator::weigh_residuals(std::vector<double> dual_residual,
                                   std::span<const double> adjoint, ErrorEstimate& result) const {
  const Space& space = *space_;
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    for (int local = 0; local < cell_bubbles; ++local) {
      double sum = 0;
      for (int node = 0; node < cell_nodes; ++node) {
        sum += couplings_[cell][local][node] * adjoint[space.nodes(cell)[node]];
      }
      const Bubble bubble = bubble_of(*space_, cell, local);
      dual_residual[bubble.index] -= bubble.sign * sum;
    }
  }

  for (int cell = 0; cell < space.cell_count(); ++cell) {
    for (int local = 0; local < cell_bubbles; ++local) {
      const int index = bubble_of(*space_, cell, local).index;
      result.add_indicator(cell, (local < 3 ? 0.5 : 1) * dual_residual[index] * amplitudes_[index]);
    }
  }
  result.sum_indicators(2);
}

}  // namespace fluxmap::fem::plane
