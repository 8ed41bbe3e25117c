// Solves K x = b for x = C y by the sparse factorisation P C^T K C P^T = L L^T, where C holds any
// constraints, and P is a minimum-degree ordering.

#include "fem/linalg/cholesky.h"

#include <cholmod.h>
#include <dlfcn.h>

#include <algorithm>
#include <numeric>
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

using Contribution = LinearConstraints::Contribution;

[[noreturn]] void give_up_for_memory() {
  throw SimulationError("the field equations do not fit in memory. Raise `accuracy`");
}

/// The upper triangle that these fill, with its rows in any order. Each one's `row` becomes its
/// place among the entries.
SparsityPattern upper_triangle(int size, std::vector<Contribution>& contributions) {
  std::vector<int> ends(size + 1);
  for (const Contribution& own : contributions) ++ends[std::max(own.row, own.column) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<int> by_column(contributions.size());
  for (int index = 0; const Contribution& own : contributions)
    by_column[ends[std::max(own.row, own.column)]++] = index++;
  SparsityPattern upper{{0}};
  upper.rows.reserve(contributions.size());
  std::vector<int> last_places(size, -1);
  for (int column = 0, next = 0; column < size; ++column) {
    for (; next < ends[column]; ++next) {
      Contribution& own = contributions[by_column[next]];
      const int row = std::min(own.row, own.column);
      if (last_places[row] < upper.column_starts.back()) {
        last_places[row] = static_cast<int>(upper.rows.size());
        upper.rows.push_back(row);
      }
      own.row = last_places[row];
    }
    upper.column_starts.push_back(static_cast<int>(upper.rows.size()));
  }
  return upper;
}

cholmod_sparse view_of(SparsityPattern& upper) {
  cholmod_sparse matrix{};
  matrix.nrow = matrix.ncol = upper.column_starts.size() - 1;
  matrix.nzmax = upper.rows.size();
  matrix.p = upper.column_starts.data();
  matrix.i = upper.rows.data();
  matrix.stype = matrix.packed = 1;
  matrix.xtype = CHOLMOD_PATTERN;
  return matrix;
}

}  // namespace

/// It hands CHOLMOD the matrix in its final order, which spares two transposes a factorisation.
struct Cholesky::Library {
  cholmod_common common{};
  cholmod_factor* factor = nullptr;
  /// The unknown that is eliminated in each turn.
  std::vector<int> order;
  SparsityPattern upper;
  /// The `row` of each is its place in `upper`.
  std::vector<Contribution> contributions;

  Library() {
    cholmod_start(&common);
    common.print = 0;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_NATURAL;
    common.postorder = 0;
    common.supernodal_switch = min_work_for_blocks;
    // Fewer and larger blocks: a fifth less time, for a third more memory in the factor.
    common.nrelax[0] = 16;
    common.nrelax[1] = 32;
    // Unlike LDL', LL' notices when rounding has made the matrix indefinite.
    common.final_ll = 1;
  }
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;
  ~Library() {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  void analyse(int size, std::vector<Contribution> given) {
    contributions = given;
    upper = upper_triangle(size, given);
    cholmod_sparse matrix = view_of(upper);
    order.resize(size);
    if (cholmod_amd(&matrix, nullptr, 0, order.data(), &common) == 0) give_up_for_memory();
    std::vector<int> turns(size);
    for (int turn = 0; turn < size; ++turn) turns[order[turn]] = turn;
    for (Contribution& own : contributions) {
      own.row = turns[own.row];
      own.column = turns[own.column];
    }
    upper = upper_triangle(size, contributions);
    matrix = view_of(upper);
    factor = cholmod_analyze(&matrix, &common);
    if (factor == nullptr) give_up_for_memory();
  }
};

Cholesky::Cholesky(SparsityPattern pattern) : pattern_(std::move(pattern)) {}

Cholesky::~Cholesky() = default;

void Cholesky::constrain(LinearConstraints constraints) {
  if (constraints == constraints_) return;
  constraints_ = std::move(constraints);
  factorised_.clear();
  library_.reset();
}

std::vector<double> Cholesky::multiply(std::span<const double> entries,
                                       std::span<const double> vector) const {
  const auto& [column_starts, rows] = pattern_;
  std::vector<double> product(vector.size());
  for (int column = 0; column < size(); ++column) {
    double sum = entries[column_starts[column]] * vector[column];
    for (int entry = column_starts[column] + 1; entry < column_starts[column + 1]; ++entry) {
      product[rows[entry]] += entries[entry] * vector[column];
      sum += entries[entry] * vector[rows[entry]];
    }
    product[column] += sum;
  }
  return product;
}

bool Cholesky::factorise(std::vector<double> entries) {
  if (entries == factorised_) return false;
  factorised_.clear();
  if (!library_) {
    auto library = std::make_unique<Library>();
    library->analyse(size(), constraints_.condense(pattern_));
    library_ = std::move(library);
  }
  std::vector<double> ordered(library_->upper.rows.size());
  for (const Contribution& own : library_->contributions)
    ordered[own.row] += own.weight * entries[own.entry];
  cholmod_sparse matrix = view_of(library_->upper);
  matrix.xtype = CHOLMOD_REAL;
  matrix.x = ordered.data();
  const SerialLibraries serial;
  cholmod_factorize(&matrix, library_->factor, &library_->common);
  if (library_->common.status == CHOLMOD_NOT_POSDEF)
    throw SimulationError("the field equations are singular. Look for an extreme `mu_r`");
  if (library_->common.status != CHOLMOD_OK) give_up_for_memory();
  factorised_ = std::move(entries);
  return true;
}

void Cholesky::solve(std::span<double> right_sides) const {
  if (right_sides.empty()) return;
  const std::vector<int>& order = library_->order;
  std::vector<double> ordered(right_sides.size());
  for (std::size_t first = 0; first < ordered.size(); first += size()) {
    constraints_.condense(right_sides.subspan(first));
    for (int turn = 0; turn < size(); ++turn)
      ordered[first + turn] = right_sides[first + order[turn]];
  }
  cholmod_dense given{};
  given.nrow = given.d = size();
  given.ncol = ordered.size() / size();
  given.nzmax = ordered.size();
  given.x = ordered.data();
  given.xtype = CHOLMOD_REAL;
  const SerialLibraries serial;
  cholmod_dense* solution = cholmod_solve(CHOLMOD_A, library_->factor, &given, &library_->common);
  if (solution == nullptr) give_up_for_memory();
  const auto* values = static_cast<const double*>(solution->x);
  for (std::size_t first = 0; first < ordered.size(); first += size()) {
    for (int turn = 0; turn < size(); ++turn)
      right_sides[first + order[turn]] = values[first + turn];
    constraints_.distribute(right_sides.subspan(first));
  }
  cholmod_free_dense(&solution, &library_->common);
}

}  // namespace fluxmap::fem
