// Solves K x = b by the sparse factorisation P K P^T = L L^T, where P is a minimum-degree ordering.

#include "fem/linalg/cholesky.h"

#include <cholmod.h>
#include <dlfcn.h>

#include <algorithm>
#include <utility>

#include "core/system/blas_threads.h"
#include "fluxmap/errors.h"

namespace fluxmap::fem {

namespace {

// Dense blocks pay only above so many operations for each entry of the factor, which a plane mesh
// reaches at about 100,000 unknowns. Each block costs a system call in OpenMP and a process-wide
// lock in OpenBLAS, so simulations that run side by side do far better without them.
constexpr double min_work_for_blocks = 150;

/// The cores go to whole simulations. The libraries' own threads would only spin against them.
class SerialLibraries {
 public:
  SerialLibraries() {
    if (get_levels != nullptr) levels_before_ = get_levels();
    if (set_levels != nullptr) set_levels(0);
  }
  SerialLibraries(const SerialLibraries&) = delete;
  SerialLibraries& operator=(const SerialLibraries&) = delete;
  ~SerialLibraries() {
    if (set_levels != nullptr) set_levels(levels_before_);
  }

 private:
  // CHOLMOD 3 asks for four threads, whatever OMP_NUM_THREADS says. This setting is one thread's,
  // in whichever OpenMP it was built with.
  static inline auto* const get_levels =
      reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"));
  static inline auto* const set_levels =
      reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "omp_set_max_active_levels"));

  SerialBlas blas_;
  int levels_before_ = 1;
};

}  // namespace

struct Cholesky::Library {
  cholmod_common common{};
  cholmod_sparse matrix{};
  cholmod_factor* factor = nullptr;
};

Cholesky::Cholesky(std::vector<int> column_starts, std::vector<int> rows)
    : column_starts_(std::move(column_starts)),
      rows_(std::move(rows)),
      library_(std::make_unique<Library>()) {
  cholmod_common& common = library_->common;
  cholmod_start(&common);
  common.print = 0;
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_AMD;
  common.supernodal_switch = min_work_for_blocks;
  // Fewer and larger blocks: a fifth less time, for a third more memory in the factor.
  common.nrelax[0] = 16;
  common.nrelax[1] = 32;
  // Unlike LDL', LL' notices when rounding has made the matrix indefinite.
  common.final_ll = 1;
  cholmod_sparse& matrix = library_->matrix;
  matrix.nrow = matrix.ncol = size();
  matrix.nzmax = rows_.size();
  matrix.p = column_starts_.data();
  matrix.i = rows_.data();
  matrix.stype = -1;
  matrix.xtype = CHOLMOD_PATTERN;
  matrix.sorted = matrix.packed = 1;
  library_->factor = cholmod_analyze(&matrix, &common);
  if (library_->factor == nullptr) {
    cholmod_finish(&common);
    throw SimulationError("the field equations do not fit in memory. Raise `accuracy`");
  }
}

Cholesky::~Cholesky() {
  cholmod_free_factor(&library_->factor, &library_->common);
  cholmod_finish(&library_->common);
}

int Cholesky::place(int row, int column) const {
  if (row < column) std::swap(row, column);
  int entry = column_starts_[column];
  while (rows_[entry] != row) ++entry;
  return entry;
}

std::vector<double> Cholesky::multiply(std::span<const double> entries,
                                       std::span<const double> vector) const {
  std::vector<double> product(vector.size());
  for (int column = 0; column < size(); ++column) {
    double sum = entries[column_starts_[column]] * vector[column];
    for (int entry = column_starts_[column] + 1; entry < column_starts_[column + 1]; ++entry) {
      product[rows_[entry]] += entries[entry] * vector[column];
      sum += entries[entry] * vector[rows_[entry]];
    }
    product[column] += sum;
  }
  return product;
}

bool Cholesky::factorise(std::vector<double> entries) {
  if (entries == factorised_) return false;
  factorised_.clear();
  const SerialLibraries serial;
  library_->matrix.xtype = CHOLMOD_REAL;
  library_->matrix.x = entries.data();
  cholmod_factorize(&library_->matrix, library_->factor, &library_->common);
  if (library_->common.status != CHOLMOD_OK) {
    throw SimulationError(library_->common.status == CHOLMOD_NOT_POSDEF
                              ? "the field equations are singular. Look for an extreme `mu_r`"
                              : "the field equations do not fit in memory. Raise `accuracy`");
  }
  factorised_ = std::move(entries);
  return true;
}

void Cholesky::solve(std::span<double> right_sides) const {
  if (right_sides.empty()) return;
  const SerialLibraries serial;
  cholmod_dense given{};
  given.nrow = given.d = size();
  given.ncol = right_sides.size() / size();
  given.nzmax = right_sides.size();
  given.x = right_sides.data();
  given.xtype = CHOLMOD_REAL;
  cholmod_dense* solution = cholmod_solve(CHOLMOD_A, library_->factor, &given, &library_->common);
  if (solution == nullptr) throw SimulationError("the field equations do not fit in memory");
  std::copy_n(static_cast<const double*>(solution->x), right_sides.size(), right_sides.begin());
  cholmod_free_dense(&solution, &library_->common);
}

}  // namespace fluxmap::fem
