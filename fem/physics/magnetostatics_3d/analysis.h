#pragma once

#include <span>
#include <vector>

#include "fem/adaptivity/error_estimate.h"
#include "fem/physics/magnetostatics_3d/integrand.h"
#include "fem/linalg/multigrid.h"

namespace fluxmap::fem::solid {

/// One functional of a solved field.
struct Analysis : Assessment {
  Support support;
  /// How the value answers to a flux that enters at each node.
  std::vector<double> adjoint;
};

/// Evaluates functionals and estimates their errors by dual weighted residuals, with cubic bubbles
/// on edges and faces, as Analyser does in the plane.
class Analyser {
 public:
  /// `equations` must hold the Jacobian at `potential`. `inner_half` is the half of open space
  /// round the device, in metres.
  Analyser(const Domain<double>& domain, std::span<const double> potential, Multigrid& equations,
           const Box3& inner_half);

  /// The adjoint is solved to the relative `tolerance`, from `guess` unless that is empty.
  [[nodiscard]] Analysis analyse(const Functional& functional, std::vector<double> guess,
                                 double tolerance) const;

 private:
  using ByBubble = std::array<double, cell_bubbles>;

  /// The estimated error of H.
  [[nodiscard]] Point3 correction(int cell, const Frame<double>& at,
                                  const ShapeTable& shapes) const;
  void add_to_bubbles(int cell, const ByBubble& values, std::vector<double>& sums) const;
  /// Gives the derivatives by each node and by each bubble.
  void linearise(const Functional& functional, Analysis& result, std::vector<double>& by_node,
                 std::vector<double>& by_bubble) const;
  void weigh_residuals(std::vector<double> dual_residual, Analysis& result) const;
  void find_overshoots(const Functional& functional, Analysis& result) const;

  const Domain<double>* domain_;
  std::span<const double> potential_;
  Multigrid* equations_;
  Box3 inner_half_;
  /// By bubble: its amplitude in the estimated error of the potential, and how many cells it spans.
  std::vector<double> amplitudes_;
  std::vector<int> spans_;
};

}  // namespace fluxmap::fem::solid
