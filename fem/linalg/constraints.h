#pragma once

#include <span>
#include <vector>

#include "fem/linalg/linear_solver.h"

namespace fluxmap::fem {

/// Unknowns that are weighted sums of others, x = C y. Their own entries in y are zero.
class LinearConstraints {
 public:
  struct Term {
    int slave, master;
    double weight;

    bool operator==(const Term&) const = default;
  };
  /// An entry of K, times a weight, adds to an entry of C^T K C.
  struct Contribution {
    int entry;
    int row, column;
    double weight;
  };

  LinearConstraints() = default;
  /// No master may be a slave. A slave without a term is zero.
  LinearConstraints(std::vector<int> slaves, std::vector<Term> terms);
  bool operator==(const LinearConstraints&) const = default;

  [[nodiscard]] const std::vector<int>& slaves() const { return slaves_; }
  /// Applies C^T.
  void condense(std::span<double> values) const;
  /// Applies C.
  void distribute(std::span<double> values) const;
  /// For a symmetric K, each to either triangle. The slaves keep their diagonal entries.
  [[nodiscard]] std::vector<Contribution> condense(const SparsityPattern& pattern) const;

 private:
  std::vector<int> slaves_;
  /// By slave, and then by master.
  std::vector<Term> terms_;
};

}  // namespace fluxmap::fem
