// Solves M x + N conj(x) = b by KLU's sparse factorisation (Davis and Palamadai Natarajan, 2010).
// With N, which is not complex-linear, each entry becomes a real block of 2 by 2.

#include "fem/linalg/complex_lu.h"

#include <klu.h>

#include <algorithm>
#include <utility>

#include "fluxmap/errors.h"

namespace fluxmap::fem {
namespace {

double* as_reals(std::span<ComplexLu::Number> values) {
  return reinterpret_cast<double*>(values.data());
}

}  // namespace

struct ComplexLu::Library {
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
  bool is_real = false;

  void release_factors() {
    is_real ? klu_free_numeric(&numeric, &common) : klu_z_free_numeric(&numeric, &common);
  }

  void factorise(std::vector<int>& starts, std::vector<int>& rows, double* entries, bool as_real) {
    release_factors();
    if (std::exchange(is_real, as_real) != as_real) klu_free_symbolic(&symbolic, &common);
    if (symbolic == nullptr)
      symbolic =
          klu_analyze(static_cast<int>(starts.size()) - 1, starts.data(), rows.data(), &common);
    if (symbolic != nullptr)
      numeric = (is_real ? klu_factor : klu_z_factor)(starts.data(), rows.data(), entries, symbolic,
                                                      &common);
    if (numeric != nullptr) return;
    throw SimulationError(common.status == KLU_SINGULAR
                              ? "the field and its coils have no one solution. Give each coil on a "
                                "voltage some resistance"
                              : "there is not enough memory for the field. Raise `accuracy`");
  }
};

ComplexLu::ComplexLu(const SparsityPattern& pattern)
    : column_starts_{0}, library_(std::make_unique<Library>()) {
  klu_defaults(&library_->common);
  // A mesh is one block.
  library_->common.btf = 0;
  std::vector<std::vector<int>> columns(pattern.column_starts.size() - 1);
  for (int column = 0; column < std::ssize(columns); ++column) {
    for (int entry = pattern.column_starts[column]; entry < pattern.column_starts[column + 1];
         ++entry) {
      columns[column].push_back(pattern.rows[entry]);
      if (pattern.rows[entry] != column) columns[pattern.rows[entry]].push_back(column);
    }
  }
  for (const std::vector<int>& rows : columns) {
    rows_.insert(rows_.end(), rows.begin(), rows.end());
    column_starts_.push_back(static_cast<int>(rows_.size()));
  }
}

ComplexLu::~ComplexLu() {
  library_->release_factors();
  klu_free_symbolic(&library_->symbolic, &library_->common);
}

int ComplexLu::place(int row, int column) const {
  return static_cast<int>(std::lower_bound(rows_.begin() + column_starts_[column],
                                           rows_.begin() + column_starts_[column + 1], row) -
                          rows_.begin());
}

bool ComplexLu::factorise(std::vector<Number> entries, std::span<const Number> conjugate) {
  if (conjugate.empty()) {
    library_->factorise(column_starts_, rows_, as_reals(entries), false);
    return true;
  }
  std::vector<int> starts{0};
  std::vector<int> rows;
  std::vector<double> reals;
  for (std::size_t column = 0; column + 1 < column_starts_.size(); ++column) {
    for (const Number unit : {Number(1, 0), Number(0, 1)}) {
      for (int entry = column_starts_[column]; entry < column_starts_[column + 1]; ++entry) {
        const Number image = entries[entry] * unit + conjugate[entry] * std::conj(unit);
        rows.insert(rows.end(), {2 * rows_[entry], 2 * rows_[entry] + 1});
        reals.insert(reals.end(), {image.real(), image.imag()});
      }
      starts.push_back(static_cast<int>(rows.size()));
    }
  }
  library_->factorise(starts, rows, reals.data(), true);
  return true;
}

void ComplexLu::solve(std::span<Number> values) const {
  auto& [common, symbolic, numeric, is_real] = *library_;
  (is_real ? klu_solve : klu_z_solve)(symbolic, numeric, symbolic->n, 1, as_reals(values), &common);
}

void ComplexLu::solve_transposed(std::span<Number> values) const {
  auto& [common, symbolic, numeric, is_real] = *library_;
  constexpr int conjugated = 1;
  is_real ? klu_tsolve(symbolic, numeric, symbolic->n, 1, as_reals(values), &common)
          : klu_z_tsolve(symbolic, numeric, symbolic->n, 1, as_reals(values), conjugated, &common);
}

}  // namespace fluxmap::fem
