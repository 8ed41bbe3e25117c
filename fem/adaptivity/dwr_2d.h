// Dual weighted residuals (Becker and Rannacher, 2001). The error of a functional J is about
//
//   J(u) - J(u_h) = sum_b rho*(b) e_b,   e_b = -R(u_h; b) / a(b, b),   rho*(b) = J'(b) - a(b, z_h),
//
// over the cubic bubbles b that the quadratic elements lack. R is the residual of the weak form, a
// its Jacobian, and z_h the adjoint of J. Each bubble is solved for alone.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "fem/adaptivity/error_estimate.h"
#include "fem/space/2d/mapping.h"

namespace fluxmap::fem::plane {

/// A cell's bubble in the global numbering: edges by their middle node, then the interiors.
struct Bubble {
  int index;
  double sign;
};

Bubble bubble_of(const Space& space, int cell, int local);

class DwrEstimator {
 public:
  /// The derivatives J' of a functional with respect to each node and each bubble.
  struct Sensitivity {
    std::vector<double> by_node, by_bubble;
  };

  /// `form` is a physics' WeakForm at the solution.
  template <class Form>
  explicit DwrEstimator(const Form& form)
      : space_(&form.space()),
        couplings_(space_->cell_count()),
        amplitudes_(space_->size() + space_->cell_count()) {
    std::vector<double> diagonal(amplitudes_.size());
    for (int cell = 0; cell < space_->cell_count(); ++cell) add_cell(form, cell, diagonal);
    form.for_boundary_points(
        [&](int cell, const ShapeTable& shapes, double residual, double jacobian) {
          add_boundary_point(cell, shapes, residual, jacobian, diagonal);
        });
    divide_by(diagonal);
  }

  /// The estimated error of the solution at one point.
  [[nodiscard]] Shape correction(int cell, const ShapeTable& shapes) const;

  [[nodiscard]] Sensitivity zero_sensitivity() const {
    return {std::vector<double>(space_->size()), std::vector<double>(amplitudes_.size())};
  }
  void add_point(int cell, const ShapeTable& shapes, const LinearForm<double>& derivative,
                 Sensitivity& sum) const;
  /// Adds each cell's indicator to `result`, and sums them. `dual_residual` comes as J' by bubble.
  void weigh_residuals(std::vector<double> dual_residual, std::span<const double> adjoint,
                       ErrorEstimate& result) const;

 private:
  template <class Form>
  void add_cell(const Form& form, int cell, std::vector<double>& diagonal) {
    std::array<Bubble, cell_bubbles> bubbles{};
    for (int local = 0; local < cell_bubbles; ++local)
      bubbles[local] = bubble_of(*space_, cell, local);
    for (const ShapeTable& shapes : element().quadrature) {
      const auto point = form.linearise(cell, shapes);
      for (int local = 0; local < cell_bubbles; ++local) {
        const Shape& shape = shapes.bubbles[local];
        const LinearForm<double> row = point.jacobian_times(shape);
        amplitudes_[bubbles[local].index] -= bubbles[local].sign * point.residual.on(shape);
        diagonal[bubbles[local].index] += row.on(shape);
        for (int node = 0; node < cell_nodes; ++node)
          couplings_[cell][local][node] += row.on(shapes.nodal[node]);
      }
    }
  }
  void add_boundary_point(int cell, const ShapeTable& shapes, double residual, double jacobian,
                          std::vector<double>& diagonal);
  void divide_by(std::span<const double> diagonal);

  const Space* space_;
  /// By cell: the Jacobian between its bubbles and its nodes.
  std::vector<std::array<std::array<double, cell_nodes>, cell_bubbles>> couplings_;
  /// By bubble: e_b.
  std::vector<double> amplitudes_;
};

}  // namespace fluxmap::fem::plane
