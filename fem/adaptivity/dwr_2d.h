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
#include "fem/space/2d/cell_batch.h"
#include "fem/space/2d/mortar.h"

namespace fluxmap::fem::plane {

/// A cell's bubble in the global numbering: edges by their middle node, then the interiors.
struct Bubble {
  int index;
  double sign;
};

inline Bubble bubble_of(const Space& space, int cell, int local) {
  if (local == 3) return {space.size() + cell, 1};
  const CellNodes& nodes = space.nodes(cell);
  // The cells on the two sides of a periodic boundary run along it in opposite ways, as at any
  // other edge.
  if (const Space::DofConstraint& tie = space.tie(nodes[3 + local]); tie.is_periodic)
    return {tie.primary_dof, tie.primary_dof == nodes[3 + local] ? 1 : -tie.sign};
  return {nodes[3 + local], nodes[local] < nodes[(local + 1) % 3] ? 1.0 : -1.0};
}

/// A weak form on the bubbles of a batch of cells.
struct BubbleTerms {
  /// R(u_h; b) and a(b, b).
  std::array<Lanes, cell_bubbles> residuals, diagonal;
  /// The Jacobian between the bubbles and the nodes.
  std::array<NodalLanes, cell_bubbles> couplings;
  NodalLanes nodal_residuals;

  /// One quadrature point. `jacobian_times` gives the form a(change, .).
  template <class Jacobian>
  void add(const ShapeTable& shapes, const LinearForm<Lanes>& residual,
           const Jacobian& jacobian_times) {
    for (int local = 0; local < cell_bubbles; ++local) {
      const LinearForm<Lanes> row = jacobian_times(shapes.bubbles[local]);
      residuals[local] += residual.on(shapes.bubbles[local]);
      diagonal[local] += row.on(shapes.bubbles[local]);
#pragma GCC unroll 6
      for (int node = 0; node < cell_nodes; ++node)
        couplings[local][node] += row.on(shapes.nodal[node]);
    }
    for (int node = 0; node < cell_nodes; ++node)
      nodal_residuals[node] += residual.on(shapes.nodal[node]);
  }
};

class DwrEstimator {
 public:
  /// The derivatives J' of a functional with respect to each node and each bubble.
  struct Sensitivity {
    std::vector<double> by_node, by_bubble;
  };

  /// `form` is a physics' WeakForm at the solution. `mortar` may be null.
  template <class Form>
  DwrEstimator(const Form& form, std::span<const CellBatch> batches, const Mortar* mortar)
      : space_(&form.space()),
        mortar_(mortar),
        bubbles_(space_->cell_count()),
        couplings_(space_->cell_count()),
        amplitudes_(space_->size() + space_->cell_count()),
        nodal_residuals_(space_->size()) {
    std::vector<double> diagonal(amplitudes_.size());
    vectorised([&] {
      for (const CellBatch& batch : batches) add_batch(batch, form.bubble_terms(batch), diagonal);
    });
    form.for_boundary_points(
        [&](int cell, const ShapeTable& shapes, double residual, double jacobian) {
          add_boundary_point(cell, shapes, residual, jacobian, diagonal);
        });
    if (mortar_ != nullptr) add_mortar_loads(-1, nodal_residuals_, amplitudes_);
    divide_by(diagonal);
  }

  /// The estimated error of the solution at one point.
  [[nodiscard]] Shape correction(int cell, const ShapeTable& shapes) const {
    Shape sum;
    for (int local = 0; local < cell_bubbles; ++local) {
      const double amplitude =
          bubbles_[cell][local].sign * amplitudes_[bubbles_[cell][local].index];
      sum.value += amplitude * shapes.bubbles[local].value;
      sum.gradient += amplitude * shapes.bubbles[local].gradient;
    }
    return sum;
  }
  /// R(u_h; v) for each node's own shape function, which is not zero on a slideway.
  [[nodiscard]] const std::vector<double>& nodal_residuals() const { return nodal_residuals_; }

  [[nodiscard]] Sensitivity zero_sensitivity() const {
    return {std::vector<double>(space_->size()), std::vector<double>(amplitudes_.size())};
  }
  void add_point(int cell, const ShapeTable& shapes, const LinearForm<double>& derivative,
                 Sensitivity& sum) const {
    for (int node = 0; node < cell_nodes; ++node)
      sum.by_node[space_->nodes(cell)[node]] += derivative.on(shapes.nodal[node]);
    for (int local = 0; local < cell_bubbles; ++local) {
      const Bubble& bubble = bubbles_[cell][local];
      sum.by_bubble[bubble.index] += bubble.sign * derivative.on(shapes.bubbles[local]);
    }
  }
  /// Adds each cell's indicator to `result`, and sums them. `dual_residual` comes as J' by bubble,
  /// and by node as J' - a(., z_h), which only a mortar needs.
  void weigh_residuals(Sensitivity dual_residual, std::span<const double> adjoint,
                       ErrorEstimate& result) const;

 private:
  void add_batch(const CellBatch& batch, const BubbleTerms& terms, std::vector<double>& diagonal) {
    for (int lane = 0; lane < batch.count; ++lane) {
      const int cell = batch.cells[lane];
      for (int local = 0; local < cell_bubbles; ++local) {
        const Bubble& bubble = bubbles_[cell][local] = bubble_of(*space_, cell, local);
        amplitudes_[bubble.index] -= bubble.sign * terms.residuals[local][lane];
        diagonal[bubble.index] += terms.diagonal[local][lane];
        for (int node = 0; node < cell_nodes; ++node)
          couplings_[cell][local][node] = terms.couplings[local][node][lane];
      }
      for (int node = 0; node < cell_nodes; ++node)
        nodal_residuals_[space_->nodes(cell)[node]] += terms.nodal_residuals[node][lane];
    }
  }
  void add_boundary_point(int cell, const ShapeTable& shapes, double residual, double jacobian,
                          std::vector<double>& diagonal);
  void add_mortar_loads(double factor, std::span<const double> by_node,
                        std::vector<double>& by_bubble) const;
  void divide_by(std::span<const double> diagonal);

  const Space* space_;
  const Mortar* mortar_;
  /// By cell.
  std::vector<std::array<Bubble, cell_bubbles>> bubbles_;
  /// By cell: the Jacobian between its bubbles and its nodes.
  std::vector<std::array<std::array<double, cell_nodes>, cell_bubbles>> couplings_;
  /// By bubble: e_b.
  std::vector<double> amplitudes_;
  std::vector<double> nodal_residuals_;
};

}  // namespace fluxmap::fem::plane
