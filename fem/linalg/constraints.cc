#include "fem/linalg/constraints.h"

#include <algorithm>
#include <utility>

namespace fluxmap::fem {

LinearConstraints::LinearConstraints(std::vector<int> slaves, std::vector<Term> terms)
    : slaves_(std::move(slaves)) {
  const auto pair_of = [](const Term& term) { return std::pair{term.slave, term.master}; };
  std::ranges::stable_sort(terms, {}, pair_of);
  for (const Term& term : terms) {
    if (!terms_.empty() && pair_of(terms_.back()) == pair_of(term)) {
      terms_.back().weight += term.weight;
    } else {
      terms_.push_back(term);
    }
  }
  // What is only rounding would fill the matrix.
  std::erase_if(terms_, [](const Term& term) { return std::abs(term.weight) < 1e-12; });
}

void LinearConstraints::condense(std::span<double> values) const {
  for (const auto& [slave, master, weight] : terms_) values[master] += weight * values[slave];
  for (const int slave : slaves_) values[slave] = 0;
}

void LinearConstraints::distribute(std::span<double> values) const {
  for (const int slave : slaves_) values[slave] = 0;
  for (const auto& [slave, master, weight] : terms_) values[slave] += weight * values[master];
}

std::vector<LinearConstraints::Contribution> LinearConstraints::condense(
    const SparsityPattern& pattern) const {
  const int size = static_cast<int>(pattern.column_starts.size()) - 1;
  std::vector<bool> is_slave(size);
  for (const int slave : slaves_) is_slave[slave] = true;
  const auto row_of_c = [&](const Term& itself) -> std::span<const Term> {
    if (!is_slave[itself.slave]) return {&itself, 1};
    return {std::ranges::lower_bound(terms_, itself.slave, {}, &Term::slave),
            std::ranges::upper_bound(terms_, itself.slave, {}, &Term::slave)};
  };
  std::vector<Contribution> found;
  found.reserve(pattern.rows.size() + 30 * terms_.size());
  const auto add = [&](int entry, const Term& row, const Term& column) {
    for (const Term& first : row_of_c(row)) {
      for (const Term& second : row_of_c(column)) {
        // An entry off the diagonal stands for its mirror image too.
        const bool is_diagonal = row.slave == column.slave;
        if (is_diagonal && first.master < second.master) continue;
        const double times = !is_diagonal && first.master == second.master ? 2 : 1;
        found.push_back({entry, first.master, second.master, times * first.weight * second.weight});
      }
    }
  };
  for (int column = 0; column < size; ++column) {
    const int diagonal = pattern.column_starts[column];
    if (is_slave[column]) found.push_back({diagonal, column, column, 1});
    for (int entry = diagonal; entry < pattern.column_starts[column + 1]; ++entry)
      add(entry, {pattern.rows[entry], pattern.rows[entry], 1}, {column, column, 1});
  }
  return found;
}

}  // namespace fluxmap::fem
