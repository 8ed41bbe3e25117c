#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "fem/linalg/constraints.h"
#include "fem/space/2d/space.h"

namespace fluxmap::fem::plane {

/// The matrix of a bilinear form on a space, with the Dirichlet and periodic conditions eliminated.
/// The rows of constrained nodes are those of the identity.
template <LinearSolver Solver>
class LinearSystem {
 public:
  using Number = typename Solver::Number;
  /// A cell's entries, row by row. A symmetric solver takes each row only up to the diagonal.
  static constexpr int cell_entries =
      Solver::is_symmetric ? cell_nodes * (cell_nodes + 1) / 2 : cell_nodes * cell_nodes;
  using CellMatrix = std::array<Number, cell_entries>;

  /// `space` must outlive it.
  explicit LinearSystem(const Space& space) : LinearSystem(space, space.pattern()) {}

  /// With further unknowns after those of the nodes, such as the currents of a circuit.
  LinearSystem(const Space& space, const SparsityPattern& pattern)
      : space_(&space), places_(space.cell_count()), solver_(std::make_unique<Solver>(pattern)) {
    for (int node = 0; node < space.size(); ++node) {
      if (space.is_dirichlet(node) || space.tie(node).primary_dof != node)
        constrained_nodes_.push_back(node);
    }
    for (int cell = 0; cell < space.cell_count(); ++cell) {
      const CellNodes& nodes = space.nodes(cell);
      is_unconstrained_.push_back(std::ranges::none_of(nodes, [&](int node) {
        return space.is_dirichlet(node) || space.tie(node).is_periodic;
      }));
      for (int row = 0, entry = 0; row < cell_nodes; ++row) {
        for (int column = 0; column < columns_of(row); ++column) {
          const bool is_held = space.is_dirichlet(nodes[row]) || space.is_dirichlet(nodes[column]);
          places_[cell][entry++] = is_held ? -1
                                           : solver_->place(space.tie(nodes[row]).primary_dof,
                                                            space.tie(nodes[column]).primary_dof);
        }
      }
    }
  }

  [[nodiscard]] const Solver& matrix() const { return *solver_; }

  /// Among the primary nodes, on top of the space's own. They hold for `values` at once.
  void constrain(const LinearConstraints& constraints, std::span<Number> values) {
    constraints.distribute(values);
    distribute(values);
    solver_->constrain(constraints);
  }

  void add_to_matrix(int cell, const CellMatrix& own, std::vector<Number>& entries) const {
    add_to_matrix(
        cell, [&](int entry) { return own[entry]; }, entries);
  }

  /// `own` gives each entry of the cell's matrix.
  template <std::invocable<int> Entry>
  void add_to_matrix(int cell, const Entry& own, std::vector<Number>& entries) const {
    if (is_unconstrained_[cell]) {
      for (int entry = 0; entry < cell_entries; ++entry)
        entries[places_[cell][entry]] += own(entry);
      return;
    }
    const CellNodes& nodes = space_->nodes(cell);
    for (int row = 0, entry = 0; row < cell_nodes; ++row) {
      const Space::DofConstraint& first = space_->tie(nodes[row]);
      for (int column = 0; column < columns_of(row); ++column, ++entry) {
        const Space::DofConstraint& second = space_->tie(nodes[column]);
        // Between two periodic images of one node, an entry and its transpose are both diagonal.
        const double times =
            Solver::is_symmetric && row != column && first.primary_dof == second.primary_dof ? 2
                                                                                             : 1;
        if (const int place = places_[cell][entry]; place >= 0)
          entries[place] += times * first.sign * second.sign * own(entry);
      }
    }
  }

  /// One entry of a matrix that is not symmetric. Either index may be that of a further unknown.
  void add_entry(int row, int column, Number value, std::vector<Number>& entries) const {
    for (int* index : {&row, &column}) {
      if (*index >= space_->size()) continue;
      if (space_->is_dirichlet(*index)) return;
      value *= space_->tie(*index).sign;
      *index = space_->tie(*index).primary_dof;
    }
    entries[solver_->place(row, column)] += value;
  }

  /// Returns false if the entries are those that have been factorised already. The solver may take
  /// `more`.
  template <class... More>
  bool factorise(std::vector<Number> entries, const More&... more) {
    for (const int node : constrained_nodes_) entries[solver_->place(node, node)] = 1;
    return solver_->factorise(std::move(entries), more...);
  }

  /// Replaces a right-hand side on all nodes by the solution, or so many that follow one another.
  void solve(std::span<Number> values, std::size_t count = 1) const {
    const auto side = [&](std::size_t index) {
      return values.subspan(index * values.size() / count);
    };
    for (std::size_t index = 0; index < count; ++index) condense(side(index));
    solver_->solve(values);
    for (std::size_t index = 0; index < count; ++index) distribute(side(index));
  }

  /// The same with the transposed matrix, as an adjoint needs.
  void solve_transposed(std::span<Number> values) const {
    condense(values);
    solver_->solve_transposed(values);
    distribute(values);
  }

 private:
  static constexpr int columns_of(int row) { return Solver::is_symmetric ? row + 1 : cell_nodes; }

  void condense(std::span<Number> values) const {
    for (const int node : constrained_nodes_) {
      if (space_->is_dirichlet(node)) values[node] = 0;
      if (const Space::DofConstraint& tie = space_->tie(node); tie.primary_dof != node)
        values[tie.primary_dof] += tie.sign * std::exchange(values[node], 0);
    }
  }

  void distribute(std::span<Number> values) const {
    for (const int node : constrained_nodes_)
      values[node] = space_->tie(node).sign * values[space_->tie(node).primary_dof];
  }

  const Space* space_;
  /// Where a cell's entries stand in the matrix; -1 for those of Dirichlet nodes.
  std::vector<std::array<int, cell_entries>> places_;
  /// By cell.
  std::vector<bool> is_unconstrained_;
  std::vector<int> constrained_nodes_;
  std::unique_ptr<Solver> solver_;
};

}  // namespace fluxmap::fem::plane
