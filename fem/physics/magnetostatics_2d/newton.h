#pragma once

#include <optional>
#include <vector>

#include "fem/physics/magnetostatics_2d/domain.h"
#include "fem/physics/magnetostatics_2d/warm_start.h"
#include "fem/space/2d/cell_batch.h"

namespace fluxmap::fem::plane {

/// Solves for the vector potential by Newton's method. The solution minimises a convex energy, so
/// a step that stops at the lowest point along its line converges from any start.
class Newton {
 public:
  Newton(const Domain<double>& domain, SymmetricSystem& system);

  /// Iterates from `potential` until a step changes B in the steel by less than `tolerance`,
  /// relatively. For adjoint solves, it leaves a Jacobian factorised in the system whose B is
  /// within `max_lag` of the last. Throws a SimulationError if it does not converge. Returns the
  /// number of factorisations.
  int solve(std::vector<double>& potential, double tolerance, double max_lag = 0);

  [[nodiscard]] bool is_linear() const { return steel_.empty(); }

 private:
  struct Linearisation {
    std::vector<double> entries, residual;
  };

  template <class AddMatrix>
  void assemble(std::span<const CellBatch> batches, std::span<const double> potential,
                std::vector<double>& residual, const AddMatrix& add_matrix) const;
  [[nodiscard]] Linearisation linearise(std::span<const double> potential) const;
  [[nodiscard]] std::optional<std::vector<double>> iterate(const Linearisation& equations,
                                                           double forcing) const;
  [[nodiscard]] double norm_in_steel(std::span<const double> potential, bool is_whole) const;

  const Domain<double>* domain_;
  SymmetricSystem* system_;
  std::vector<CellBatch> steel_;
  /// Of all the other cells, at zero potential.
  Linearisation linear_part_;
};

}  // namespace fluxmap::fem::plane
