// Solves K x = b by preconditioned conjugate gradients. The preconditioner smooths on the quadratic
// elements by Gauss-Seidel, and corrects on the linear ones by smoothed-aggregation multigrid.
// The rows are smoothed in blocks side by side, as Baker, Falgout, Kolev and Yang (2011) do on
// ranks.

#include "fem/linalg/multigrid.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <optional>
#include <utility>

#include "core/system/blas_threads.h"
#include "core/system/parallel.h"
#include "fem/linalg/sparse_rows.h"
#include "fem/mesh/library_lock.h"
#include "fem/parallel/ranks.h"
#include "fluxmap/errors.h"

namespace fluxmap::fem::solid {
namespace {

constexpr int max_iterations = 2000;
// The blocks must not depend on the number of cores, since the results would.
constexpr unsigned least_rows_of_a_block = 4000;
constexpr unsigned max_blocks = 4;

/// Sparse rows, and how Trilinos finds them spread over the ranks.
struct Level {
  Level(SparseRows own_rows, const Epetra_Comm& ranks)
      : rows(std::move(own_rows)),
        map(rows.total, rows.row_count(), 0, ranks),
        column_map(-1, static_cast<int>(rows.unknowns.size()), rows.unknowns.data(), 0, ranks) {}

  SparseRows rows;
  Epetra_Map map, column_map;
};

/// For each unknown, how many vertices are numbered before it.
std::vector<int> count_vertices(const Numbering& numbering) {
  std::vector<int> before(numbering.count + 1);
  for (const CellNodes& nodes : numbering.cells) {
    for (int corner = 0; corner < 4; ++corner) before[nodes[corner] + 1] = 1;
  }
  std::partial_sum(before.begin(), before.end(), before.begin());
  return before;
}

/// The first `width` nodes of each near cell.
template <class Renumber>
std::vector<int> free_nodes(const Numbering& numbering, const std::vector<bool>& is_dirichlet,
                            int width, Renumber renumber) {
  std::vector<int> nodes;
  nodes.reserve(numbering.near_cells.size() * width);
  for (const int cell : numbering.near_cells) {
    for (const int node : std::span(numbering.cells[cell]).first(width))
      nodes.push_back(is_dirichlet[node] ? -1 : renumber(node));
  }
  return nodes;
}

double inner_product(std::span<const double> first, std::span<const double> second) {
  return sum_over_ranks(std::transform_reduce(first.begin(), first.end(), second.begin(), 0.0));
}

}  // namespace

class Multigrid::Levels {
 public:
  Levels(const Numbering& numbering, const std::vector<bool>& is_dirichlet,
         const std::vector<int>& vertices, SparseRows quadratic_rows, SparseRows linear_rows)
      : first_row(numbering.first_own),
        ranks(rank_count() > 1 ? MPI_COMM_WORLD : MPI_COMM_SELF),
        quadratic(std::move(quadratic_rows), ranks),
        linear(std::move(linear_rows), ranks),
        linear_matrix_(View, linear.map, linear.column_map, 0),
        prolongation_(Copy, quadratic.map, 2),
        importer_(quadratic.column_map, quadratic.map),
        spread_(quadratic.column_map),
        own_(View, quadratic.map, spread_.Values()),
        remainder_(quadratic.map),
        coarse_remainder_(linear.map),
        correction_(linear.map) {
    SparseRows& rows = linear.rows;
    for (int row = 0; row < rows.row_count(); ++row) {
      const int first = rows.starts[row];
      linear_matrix_.InsertMyValues(row, rows.starts[row + 1] - first, &rows.values[first],
                                    &rows.columns[first]);
    }
    linear_matrix_.FillComplete();
    std::vector<bool> is_done(numbering.own_count);
    for (const int cell : numbering.near_cells) {
      const CellNodes& nodes = numbering.cells[cell];
      for (int local = 0; local < cell_nodes; ++local) {
        const int row = nodes[local] - first_row;
        if (row < 0 || row >= numbering.own_count || is_done[row]) continue;
        is_done[row] = true;
        const double half = 0.5;
        for (const int end : local < 4 ? std::array{local, local} : simplex_edges[local - 4]) {
          if (!is_dirichlet[nodes[end]])
            prolongation_.InsertGlobalValues(nodes[local], 1, &half, &vertices[nodes[end]]);
        }
      }
    }
    prolongation_.FillComplete(linear.map, quadratic.map);
    divide_into_blocks();
  }

  void prepare() {
    // Adding what couples a row to other blocks keeps Gauss-Seidel convergent.
    const SparseRows& rows = quadratic.rows;
    inverse_diagonal_.resize(rows.row_count());
    for (int row = 0; row < rows.row_count(); ++row) {
      double diagonal = rows.values[rows.diagonals[row]];
      for (const auto& [first, last] : outside_block(row)) {
        for (int entry = first; entry < last; ++entry) diagonal += std::abs(rows.values[entry]) / 2;
      }
      inverse_diagonal_[row] = 1 / diagonal;
    }
    const auto lock = lock_libraries();
    Teuchos::ParameterList settings;
    ML_Epetra::SetDefaults("SA", settings);
    settings.set("ML output", 0);
    settings.set("ML validate parameter list", false);
    settings.set("aggregation: type", "Uncoupled");
    settings.set("aggregation: threshold", 0.02);
    settings.set("smoother: type", "symmetric Gauss-Seidel");
    settings.set("smoother: sweeps", 2);
    settings.set("coarse: max size", 500);
    settings.set("initialize random seed", true);
    algebraic_.emplace(linear_matrix_, settings);
  }

  /// Epetra's own product times itself on a global clock, so two threads could not share it.
  void multiply(std::span<const double> vector, std::span<double> result) {
    const SparseRows& rows = quadratic.rows;
    std::ranges::copy(vector, spread_.Values());
    exchange();
    for_blocks([&](int first, int last) {
      for (int row = first; row < last; ++row)
        result[row] = product(rows.starts[row], rows.starts[row + 1]);
    });
  }

  /// One V-cycle. The result is valid until the next cycle or product.
  std::span<const double> precondition(std::span<const double> given) {
    const SparseRows& rows = quadratic.rows;
    double* smooth = spread_.Values();
    double* remainder = remainder_.Values();
    for_blocks([&](int first, int last) {
      for (int row = first; row < last; ++row) {
        remainder[row] = given[row] - product(in_block_[row][0], rows.diagonals[row]);
        smooth[row] = remainder[row] * inverse_diagonal_[row];
      }
    });
    exchange();
    for_blocks([&](int first, int last) {
      for (int row = first; row < last; ++row)
        remainder[row] -= product(rows.starts[row], in_block_[row][0]) +
                          product(rows.diagonals[row], rows.starts[row + 1]);
    });
    correct_on_linear_elements();
    exchange();
    std::ranges::copy(given, remainder);
    for (const int row : border_rows_) {
      for (const auto& [first, last] : outside_block(row)) remainder[row] -= product(first, last);
    }
    for_blocks([&](int first, int last) {
      for (int row = last - 1; row >= first; --row)
        smooth[row] += (remainder[row] - product(in_block_[row][0], in_block_[row][1])) *
                       inverse_diagonal_[row];
    });
    return {smooth, given.size()};
  }

  int first_row;
  Epetra_MpiComm ranks;
  Level quadratic, linear;

 private:
  /// Calls `work(first row, end)` for each block.
  template <class Work>
  void for_blocks(const Work& work) const {
    const long count = quadratic.rows.row_count();
    const int blocks = static_cast<int>(std::clamp(
        std::bit_floor(static_cast<unsigned>(count) / least_rows_of_a_block), 1U, max_blocks));
    for_each_index(blocks, true, [&](int block) {
      work(static_cast<int>(block * count / blocks),
           static_cast<int>((block + 1) * count / blocks));
    });
  }

  void divide_into_blocks() {
    const SparseRows& rows = quadratic.rows;
    in_block_.resize(rows.row_count());
    for_blocks([&](int first, int last) {
      for (int row = first; row < last; ++row) {
        const auto entry_of = [&](int column) {
          const int* columns = rows.columns.data();
          return static_cast<int>(
              std::lower_bound(columns + rows.starts[row], columns + rows.starts[row + 1], column) -
              columns);
        };
        in_block_[row] = {entry_of(first), entry_of(last)};
      }
    });
    for (int row = 0; row < rows.row_count(); ++row) {
      if (in_block_[row] != std::array{rows.starts[row], rows.starts[row + 1]})
        border_rows_.push_back(row);
    }
  }

  /// The two runs of a row's entries that couple it to other blocks and ranks.
  [[nodiscard]] std::array<std::array<int, 2>, 2> outside_block(int row) const {
    const SparseRows& rows = quadratic.rows;
    return {{{rows.starts[row], in_block_[row][0]}, {in_block_[row][1], rows.starts[row + 1]}}};
  }

  /// Of these entries of a quadratic row with `spread_`.
  [[nodiscard]] double product(int first, int last) const {
    const SparseRows& rows = quadratic.rows;
    const double* vector = spread_.Values();
    return std::transform_reduce(rows.values.data() + first, rows.values.data() + last,
                                 rows.columns.data() + first, 0.0, std::plus(),
                                 [&](double value, int column) { return value * vector[column]; });
  }

  void correct_on_linear_elements() {
    const auto lock = lock_libraries();
    prolongation_.Multiply(true, remainder_, coarse_remainder_);
    algebraic_->ApplyInverse(coarse_remainder_, correction_);
    prolongation_.Multiply(false, correction_, remainder_);
    own_.Update(1, remainder_, 1);
  }

  void exchange() {
    if (rank_count() > 1) spread_.Import(own_, importer_, Insert);
  }

  SerialBlas serial_;
  Epetra_CrsMatrix linear_matrix_, prolongation_;
  Epetra_Import importer_;
  /// `own_` is the first part of `spread_`, which also has the neighbours' values.
  Epetra_Vector spread_, own_, remainder_, coarse_remainder_, correction_;
  std::vector<double> inverse_diagonal_;
  /// By row: the run of its entries whose columns lie in its block.
  std::vector<std::array<int, 2>> in_block_;
  std::vector<int> border_rows_;
  std::optional<ML_Epetra::MultiLevelPreconditioner> algebraic_;
};

Multigrid::Multigrid(const Numbering& numbering, const std::vector<bool>& is_dirichlet) {
  const std::vector<int> vertices = count_vertices(numbering);
  const int first = numbering.first_own;
  SparseRows quadratic(numbering.count, first, numbering.own_count,
                       free_nodes(numbering, is_dirichlet, cell_nodes, std::identity()),
                       cell_nodes);
  SparseRows linear(
      vertices.back(), vertices[first], vertices[first + numbering.own_count] - vertices[first],
      free_nodes(numbering, is_dirichlet, 4, [&](int node) { return vertices[node]; }), 4);
  const auto lock = lock_libraries();
  start_mpi();
  levels_ = std::make_unique<Levels>(numbering, is_dirichlet, vertices, std::move(quadratic),
                                     std::move(linear));
}

Multigrid::~Multigrid() {
  const auto lock = lock_libraries();
  levels_.reset();
}

long Multigrid::own_entries() const { return std::ssize(levels_->quadratic.rows.values); }

void Multigrid::clear() {
  levels_->quadratic.rows.clear();
  levels_->linear.rows.clear();
}

void Multigrid::add(int near_cell, const CellMatrix& matrix) {
  levels_->quadratic.rows.add(near_cell, matrix);
  // A linear shape function is its corner's quadratic one and half of those on its three edges.
  static constexpr std::array<std::array<int, 3>, 4> middles{
      {{4, 6, 7}, {4, 5, 8}, {5, 6, 9}, {7, 8, 9}}};
  std::array<double, 16> linear{};
  for (int row = 0; row < 4; ++row) {
    std::array<double, cell_nodes> line{};
    const auto [a, b, c] = middles[row];
    for (int node = 0; node < cell_nodes; ++node) {
      const auto at = [&](int other) { return matrix[other * cell_nodes + node]; };
      line[node] = at(row) + (at(a) + at(b) + at(c)) / 2;
    }
    for (int column = 0; column < 4; ++column) {
      const auto [d, e, f] = middles[column];
      linear[4 * row + column] = line[column] + (line[d] + line[e] + line[f]) / 2;
    }
  }
  levels_->linear.rows.add(near_cell, linear);
}

void Multigrid::finish() { levels_->prepare(); }

// Trilinos's own conjugate gradients stop on the plain norm of the residual, which means little
// where permeabilities and cell sizes each span three decades.
void Multigrid::solve(std::span<const double> right_side, std::span<double> solution,
                      double relative, double absolute) {
  const int first = levels_->first_row;
  const int count = levels_->quadratic.rows.row_count();
  const std::span<double> answer = solution.subspan(first, count);
  std::vector<double> residual(count);
  std::vector<double> direction(count);
  std::vector<double> product(count);
  levels_->multiply(answer, product);
  for (int row = 0; row < count; ++row) residual[row] = right_side[first + row] - product[row];
  double goal = absolute * absolute;
  double before = 1;
  for (int iteration = 0;; ++iteration, ++iterations_) {
    const std::span<const double> guess = levels_->precondition(residual);
    const double error = inner_product(residual, guess);
    if (iteration == 0) goal = std::max(goal, relative * relative * error);
    if (std::abs(error) <= goal) break;
    if (!(error > 0) || iteration == max_iterations) {
      throw SimulationError(
          "the field equations do not converge. Look for an extreme `mu_r`, or a gap far thinner "
          "than its faces are wide");
    }
    const double kept = error / std::exchange(before, error);
    for (int row = 0; row < count; ++row) direction[row] = guess[row] + kept * direction[row];
    levels_->multiply(direction, product);
    const double length = error / inner_product(direction, product);
    for (int row = 0; row < count; ++row) {
      answer[row] += length * direction[row];
      residual[row] -= length * product[row];
    }
  }
  std::fill(solution.begin(), solution.begin() + first, 0);
  std::fill(solution.begin() + first + count, solution.end(), 0);
  sum_over_ranks(solution);
}

}  // namespace fluxmap::fem::solid
