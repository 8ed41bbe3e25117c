#pragma once

#include <complex>
#include <memory>

#include "fem/linalg/linear_solver.h"

namespace fluxmap::fem {

/// A LinearSolver for M x + N conj(x) = b, where neither matrix need be symmetric.
class ComplexLu {
 public:
  using Number = std::complex<double>;
  static constexpr bool is_symmetric = false;

  explicit ComplexLu(const SparsityPattern& pattern);
  ComplexLu(const ComplexLu&) = delete;
  ComplexLu& operator=(const ComplexLu&) = delete;
  ~ComplexLu();

  [[nodiscard]] std::size_t entry_count() const { return rows_.size(); }
  [[nodiscard]] int place(int row, int column) const;

  /// `conjugate` is N, or empty for none. Throws a SimulationError if the matrix is singular.
  bool factorise(std::vector<Number> entries, std::span<const Number> conjugate = {});
  void solve(std::span<Number> values) const;
  /// With the transpose of the system as one of real and imaginary parts. Without N that is M^H.
  void solve_transposed(std::span<Number> values) const;

 private:
  struct Library;

  std::vector<int> column_starts_, rows_;
  std::unique_ptr<Library> library_;
};

}  // namespace fluxmap::fem
