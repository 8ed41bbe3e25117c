#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fem/space/3d/element.h"

namespace fluxmap::fem::solid {

using CellMatrix = std::array<double, cell_nodes * cell_nodes>;

/// The equations of the potential in rows spread over the ranks, solved by conjugate
/// gradients. Gauss-Seidel smooths on the quadratic elements, and ML's algebraic multigrid takes
/// over on the linear ones of the same mesh, which it coarsens far better. Several may work at
/// once, but take turns in ML.
class Multigrid {
 public:
  /// `is_dirichlet` is by unknown.
  Multigrid(const Numbering& numbering, const std::vector<bool>& is_dirichlet);
  Multigrid(const Multigrid&) = delete;
  Multigrid& operator=(const Multigrid&) = delete;
  ~Multigrid();

  /// The matrix is cleared, given each of the numbering's near cells by its place among them, and
  /// finished.
  void clear();
  void add(int near_cell, const CellMatrix& matrix);
  void finish();

  /// Improves `solution` until its error, in the energy norm, has fallen by the factor `relative`
  /// or below `absolute`. Both vectors are whole; only this rank's rows of `right_side` count.
  /// Throws a SimulationError if it does not converge.
  void solve(std::span<const double> right_side, std::span<double> solution, double relative,
             double absolute);

  [[nodiscard]] long iterations() const { return iterations_; }
  [[nodiscard]] long own_entries() const;

 private:
  class Levels;

  std::unique_ptr<Levels> levels_;
  long iterations_ = 0;
};

}  // namespace fluxmap::fem::solid
