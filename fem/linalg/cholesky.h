#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fem/linalg/linear_solver.h"

namespace fluxmap::fem {

/// CHOLMOD's factorisation of a symmetric positive definite matrix whose pattern stays the same.
class Cholesky {
 public:
  using Number = double;
  static constexpr bool is_symmetric = true;

  explicit Cholesky(SparsityPattern pattern)
      : Cholesky(std::move(pattern.column_starts), std::move(pattern.rows)) {}
  /// Orders and analyses the lower triangle, given by columns with rising rows.
  Cholesky(std::vector<int> column_starts, std::vector<int> rows);
  Cholesky(const Cholesky&) = delete;
  Cholesky& operator=(const Cholesky&) = delete;
  ~Cholesky();

  /// A stored one is factorised anew.
  template <class Archive>
  void serialize(Archive& archive) {
    archive(column_starts_, rows_, factorised_);
  }
  template <class Archive, class Construct>
  static void rebuild(Archive& archive, Construct& construct) {
    std::vector<int> column_starts;
    std::vector<int> rows;
    std::vector<double> entries;
    archive(column_starts, rows, entries);
    construct(std::move(column_starts), std::move(rows));
    construct->factorise(std::move(entries));
  }

  [[nodiscard]] int size() const { return static_cast<int>(column_starts_.size()) - 1; }
  [[nodiscard]] std::size_t entry_count() const { return rows_.size(); }
  /// Where entry (row, column), or its mirror image, stands among the entries.
  [[nodiscard]] int place(int row, int column) const;
  [[nodiscard]] std::vector<double> multiply(std::span<const double> entries,
                                             std::span<const double> vector) const;

  /// Returns false if it had nothing to do, the entries being the same as the last time. That is so
  /// throughout a linear sweep of currents or remanences.
  bool factorise(std::vector<double> entries);
  /// Solves in place for one right-hand side, or for several that follow one another.
  void solve(std::span<double> right_sides) const;
  void solve_transposed(std::span<double> right_sides) const { solve(right_sides); }

 private:
  struct Library;

  std::vector<int> column_starts_;
  std::vector<int> rows_;
  std::vector<double> factorised_;
  std::unique_ptr<Library> library_;
};

}  // namespace fluxmap::fem
