#pragma once

#include <concepts>
#include <span>
#include <vector>

namespace fluxmap::fem {

/// The lower triangle of a structurally symmetric matrix, by columns with rising rows.
struct SparsityPattern {
  std::vector<int> column_starts{};
  std::vector<int> rows{};
};

/// A direct solver for matrices of one pattern. `Number` may be real or complex. A solver that is
/// not `is_symmetric` gives the entries (row, column) and (column, row) places of their own.
template <class Solver>
concept LinearSolver = std::constructible_from<Solver, SparsityPattern> &&
    requires(Solver solver, std::vector<typename Solver::Number> entries,
             std::span<typename Solver::Number> right_side) {
  { Solver::is_symmetric } -> std::convertible_to<bool>;
  { solver.entry_count() } -> std::convertible_to<std::size_t>;
  { solver.place(0, 0) } -> std::convertible_to<int>;
  { solver.factorise(entries) } -> std::convertible_to<bool>;
  solver.solve(right_side);
  solver.solve_transposed(right_side);
};

}  // namespace fluxmap::fem
