// Dual weighted residuals as in dwr_2d.h, with cubic bubbles on the edges and faces of tetrahedra,
// for a weak form int flux . grad v = 0.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "fem/adaptivity/error_estimate.h"
#include "fem/parallel/cell_loop.h"
#include "fem/parallel/ranks.h"
#include "fem/space/3d/mapping.h"

namespace fluxmap::fem::solid {

class DwrEstimator {
 public:
  using ByBubble = std::array<double, cell_bubbles>;

  /// `form` is a physics' WeakForm at the solution.
  template <class Form>
  explicit DwrEstimator(const Form& form);

  /// The estimated error of -grad u at one point.
  [[nodiscard]] Point3 correction(int cell, const MappedPoint<double>& at,
                                  const ShapeTable& shapes) const;
  void add_to_bubbles(int cell, const ByBubble& values, std::vector<double>& sums) const;

  /// Adds each cell's indicator to `result`, sums them, and estimates the cut through open space
  /// from what lies outside `inner_half`. `dual_residual` comes as J' by bubble. Returns the
  /// integral of |flux . grad z|.
  template <class Form>
  double weigh_residuals(const Form& form, std::vector<double> dual_residual,
                         std::span<const double> adjoint, const Box3& inner_half,
                         ErrorEstimate& result) const;

 private:
  const Space* space_;
  /// By bubble: e_b, and how many cells it spans.
  std::vector<double> amplitudes_;
  std::vector<int> spans_;
};

template <class Form>
DwrEstimator::DwrEstimator(const Form& form)
    : space_(&form.space()), amplitudes_(space_->bubble_count()), spans_(amplitudes_.size()) {
  const Space& space = *space_;
  const std::vector<int>& cells = space.numbering().own_cells;
  const auto integrate = [&](int own) {
    const auto map = form.on_cell(cells[own]);
    ByBubble fluxes{};
    ByBubble stiffnesses{};
    for (const ShapeTable& shapes : element().fine_rule) {
      const MappedPoint<double> at = map.at(shapes);
      const auto [flux, response] = map.linearise(at, shapes);
      for (int local = 0; local < cell_bubbles; ++local) {
        const Point3 gradient = at.gradient(shapes.bubbles[local]);
        fluxes[local] += at.volume * dot(flux, gradient);
        stiffnesses[local] += at.volume * dot(response * gradient, gradient);
      }
    }
    return std::pair{fluxes, stiffnesses};
  };
  std::vector<double> diagonal(amplitudes_.size());
  compute_and_gather(cells.size(), integrate, [&](int own, const auto& terms) {
    add_to_bubbles(cells[own], terms.first, amplitudes_);
    for (int local = 0; local < cell_bubbles; ++local) {
      const int index = space.bubble(cells[own], local).index;
      diagonal[index] += terms.second[local];
      ++spans_[index];
    }
  });
  sum_over_ranks(amplitudes_);
  sum_over_ranks(diagonal);
  sum_over_ranks(spans_);
  for (int index = 0; index < std::ssize(amplitudes_); ++index) {
    const bool is_free = diagonal[index] > 0 && !space.is_dirichlet(index);
    amplitudes_[index] = is_free ? amplitudes_[index] / diagonal[index] : 0;
  }
}

template <class Form>
double DwrEstimator::weigh_residuals(const Form& form, std::vector<double> dual_residual,
                                     std::span<const double> adjoint, const Box3& inner_half,
                                     ErrorEstimate& result) const {
  const Space& space = *space_;
  const std::vector<int>& cells = space.numbering().own_cells;
  struct Terms {
    ByBubble pulls{};
    /// What the equations' few quadrature points miss is an error too.
    double missed = 0;
    /// Of flux . grad z: its size, and its sum in the outer half of space.
    double absolute_sum = 0, far_sum = 0;
  };
  const auto integrate = [&](int own) {
    const int cell = cells[own];
    const auto map = form.on_cell(cell);
    Terms terms;
    auto& [pulls, missed, absolute_sum, far_sum] = terms;
    for (const ShapeTable& shapes : element().fine_rule) {
      const MappedPoint<double> at = map.at(shapes);
      const auto [flux, response] = map.linearise(at, shapes);
      const Point3 gradient = at.volume * at.gradient(space.slope(adjoint, cell, shapes));
      const Point3 load = at.pull_back(response * gradient);
      for (int local = 0; local < cell_bubbles; ++local)
        pulls[local] -= dot(load, shapes.bubbles[local]);
      const double product = dot(flux, gradient);
      missed += product;
      absolute_sum += std::abs(product);
      if (inner_half.distance({at.position, at.position}) > 0) far_sum += product;
    }
    for (const ShapeTable& shapes : element().coarse_rule) {
      const MappedPoint<double> at = map.at(shapes);
      missed -=
          at.volume * dot(map.flux(at, shapes), at.gradient(space.slope(adjoint, cell, shapes)));
    }
    return terms;
  };
  Terms sums;
  compute_and_gather(cells.size(), integrate, [&](int own, const Terms& terms) {
    add_to_bubbles(cells[own], terms.pulls, dual_residual);
    result.add_indicator(cells[own], terms.missed);
    sums.absolute_sum += terms.absolute_sum;
    sums.far_sum += terms.far_sum;
  });
  result.cut_off_error = std::abs(sum_over_ranks(sums.far_sum));
  sum_over_ranks(dual_residual);
  for (const int cell : cells) {
    for (int local = 0; local < cell_bubbles; ++local) {
      const int index = space.bubble(cell, local).index;
      result.add_indicator(cell, dual_residual[index] * amplitudes_[index] / spans_[index]);
    }
  }
  sum_over_ranks(result.indicators);
  result.net_error = sum_over_ranks(result.net_error);
  result.sum_indicators(3);
  return sum_over_ranks(sums.absolute_sum);
}

}  // namespace fluxmap::fem::solid
