#pragma once

#include <vector>

#include "fem/linalg/multigrid.h"
#include "fem/physics/magnetostatics_3d/weak_form.h"

namespace fluxmap::fem::solid {

/// Solves for the scalar potential, which minimises a convex coenergy.
///
/// Plain Newton steps are poor here: saturated steel is so soft along H that a step overshoots
/// through zero. As in the method of Chan, Golub and Mulet (1999), each point therefore also keeps
/// the B that the last step foretold, and is softened only as far as that agrees with H.
class Newton {
 public:
  explicit Newton(const Domain<double>& domain);

  /// The components of H at each quadrature point in the steel of all ranks.
  [[nodiscard]] std::vector<double> steel_fields(std::span<const double> potential) const;
  /// One step with the steel linearised about such fields, or about zero if there are none. H is a
  /// small difference in steel, so after a change of design the old potential alone is a poor
  /// start.
  void predict(std::vector<double>& potential, std::span<const double> all_fields);
  /// Iterates until a step is below `tolerance`, relatively and in the energy norm. Throws a
  /// SimulationError if it does not converge.
  void solve(std::vector<double>& potential, double tolerance);

  /// It holds the Jacobian at the solution, for adjoint solves.
  [[nodiscard]] Multigrid& equations() { return equations_; }
  [[nodiscard]] const Multigrid& equations() const { return equations_; }
  /// The flux that still enters at each node.
  [[nodiscard]] const std::vector<double>& residual() const { return residual_; }
  [[nodiscard]] long steps() const { return steps_; }

 private:
  struct SteelPoint;

  template <class Law>
  double assemble(std::span<const double> potential, Law law);
  [[nodiscard]] std::vector<std::size_t> places_in_all_fields() const;
  [[nodiscard]] std::vector<Point3> own_steel_fields(std::span<const double> potential) const;
  [[nodiscard]] std::vector<SteelPoint> follow_step(std::span<const double> potential,
                                                    std::span<const double> step) const;
  void take_step(std::vector<double>& potential, std::span<const double> step, double decrement);

  const Domain<double>* domain_;
  Multigrid equations_;
  /// The near cells of steel, and each near cell's place among them or -1.
  std::vector<int> steel_cells_;
  std::vector<int> steel_places_;
  bool is_linear_ = true;
  /// By point in steel: the foretold B, over the size of the true one if that is larger. Without
  /// any, the steps are plain.
  std::vector<Point3> leanings_;

  std::vector<double> residual_;
  long steps_ = 0;
};

}  // namespace fluxmap::fem::solid
