#pragma once

#include <vector>

#include "fem/physics/magnetostatics_2d/domain.h"
#include "fem/physics/magnetostatics_2d/warm_start.h"

namespace fluxmap::fem::plane {

/// Solves for the vector potential by Newton's method. The solution minimises a convex energy, so
/// a step that stops at the lowest point along its line converges from any start.
class Newton {
 public:
  Newton(const Domain<double>& domain, SymmetricSystem& system);

  /// Iterates from `potential` until a step changes B in the steel by less than `tolerance`,
  /// relatively. It leaves the last Jacobian factorised in the system, for adjoint solves. Throws a
  /// SimulationError if it does not converge. Returns the number of factorisations.
  int solve(std::vector<double>& potential, double tolerance);

  [[nodiscard]] bool is_linear() const { return steel_cells_.empty(); }

 private:
  /// A quadrature point in steel, as the line search sees it.
  struct SteelPoint {
    const Medium<double>* medium;
    double volume;
    Point position, flux_density, change;
  };

  void add_cell(int cell, std::span<const double> potential, std::vector<double>& entries,
                std::vector<double>& residual) const;
  [[nodiscard]] std::vector<SteelPoint> follow_step(std::span<const double> potential,
                                                    std::span<const double> step) const;
  [[nodiscard]] double step_length(const std::vector<SteelPoint>& points,
                                   std::span<const double> step, double initial_slope) const;

  const Domain<double>* domain_;
  SymmetricSystem* system_;
  std::vector<int> steel_cells_;
  /// The matrix of all the other cells, and their residual at zero potential.
  std::vector<double> linear_entries_;
  std::vector<double> linear_residual_;
};

}  // namespace fluxmap::fem::plane
