#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "fem/linalg/constraints.h"

namespace fluxmap::fem {

/// CHOLMOD's factorisation of a symmetric positive definite matrix whose pattern stays the same.
class Cholesky {
 public:
  using Number = double;
  static constexpr bool is_symmetric = true;

  explicit Cholesky(SparsityPattern pattern);
  Cholesky(std::vector<int> column_starts, std::vector<int> rows)
      : Cholesky(SparsityPattern{std::move(column_starts), std::move(rows)}) {}
  Cholesky(const Cholesky&) = delete;
  Cholesky& operator=(const Cholesky&) = delete;
  ~Cholesky();

  /// A stored one is factorised anew.
  template <class Archive>
  void serialize(Archive& archive) {
    archive(pattern_.column_starts, pattern_.rows, factorised_);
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

  [[nodiscard]] int size() const { return static_cast<int>(pattern_.column_starts.size()) - 1; }
  [[nodiscard]] std::size_t entry_count() const { return pattern_.rows.size(); }
  /// Where entry (row, column), or its mirror image, stands among the entries.
  [[nodiscard]] int place(int row, int column) const {
    int entry = pattern_.column_starts[std::min(row, column)];
    while (pattern_.rows[entry] != std::max(row, column)) ++entry;
    return entry;
  }
  [[nodiscard]] std::vector<double> multiply(std::span<const double> entries,
                                             std::span<const double> vector) const;

  /// From now on, solutions meet these constraints. The matrix has to be factorised again.
  void constrain(LinearConstraints constraints);
  [[nodiscard]] const std::vector<double>& factorised_entries() const { return factorised_; }

  /// Returns false if it had nothing to do, the entries being the same as the last time. That is so
  /// throughout a linear sweep of currents or remanences.
  bool factorise(std::vector<double> entries);
  /// Solves in place for one right-hand side, or for several that follow one another.
  void solve(std::span<double> right_sides) const;
  void solve_transposed(std::span<double> right_sides) const { solve(right_sides); }

 private:
  struct Library;

  SparsityPattern pattern_;
  LinearConstraints constraints_;
  std::vector<double> factorised_;
  /// Null until the first factorisation.
  std::unique_ptr<Library> library_;
};

}  // namespace fluxmap::fem
