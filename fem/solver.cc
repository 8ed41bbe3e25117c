#include "fem/solver.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fem/marking.h"
#include "fem/plane/layout.h"
#include "fem/plane/plane_field.h"
#include "fem/solid/solid_field.h"
#include "fem/solid/solids.h"
#include "fem/stored_memory.h"

namespace fluxmap::fem {
namespace {

constexpr int most_passes = 40;

/// One evaluation: from the device to its quantities.
class FieldRun {
 public:
  FieldRun(Discretisation& field, int dimension, std::span<const Quantity> quantities,
           const Task& task)
      : field_(&field), dimension_(dimension), quantities_(quantities), task_(&task) {}

  Solution solve() {
    const bool is_morphed = field_->morph_mesh();
    if (!is_morphed) field_->make_mesh();
    adapt(false, is_morphed);
    if (task_->finer && !factors_.empty()) {
      const double worst = std::max(std::ranges::max(factors_), 1e-300);
      for (double& factor : factors_) factor *= 1.5 / worst;
      adapt(true, true);
    }
    collect_results();
    solution_.statistics["meshes"] = is_morphed ? 0 : 1;
    solution_.statistics["doublings"] =
        std::ilogb(std::max(1.0, static_cast<double>(solution_.statistics.at("unknowns")) /
                                     static_cast<double>(first_unknowns_)));
    if (!task_->field_file.empty()) field_->write_field();
    return solution_;
  }

 private:
  /// From the present mesh, or from the next finer one, until the errors are small enough.
  void adapt(bool refines_first, bool likely_last) {
    for (int pass = refines_first ? 0 : -1; true; ++pass) {
      if (pass >= 0) refine(pass);
      if (solve_on_mesh(likely_last)) return;
      likely_last = false;
    }
  }

  /// Returns whether the mesh is fine enough.
  bool solve_on_mesh(bool likely_last) {
    const bool is_exact = field_->solve(!likely_last);
    if (first_unknowns_ == 0) first_unknowns_ = field_->statistics().at("unknowns");
    if (!judge_errors()) return false;
    return is_exact || solve_on_mesh(true);
  }

  bool judge_errors() {
    solution_.estimates.clear();
    solution_.warnings.clear();
    for (std::size_t index = 0; index < quantities_.size(); ++index)
      solution_.estimates.push_back(field_->assessment(index).estimate);
    factors_ = task_->rule(solution_.estimates);
    for (std::size_t index = 0; index < factors_.size(); ++index) {
      std::string caveat = field_->caveat(index);
      if (const auto corner = factors_[index] > 1 ? field_->stuck_corner(index) : std::nullopt) {
        factors_[index] = 0;
        caveat = fmt::format(
            "B has no limit at the sharp corner near ({:.4g}), so this value depends on the mesh. "
            "Round the corner, or use mean_B",
            fmt::join(*corner, ", "));
      }
      if (caveat.empty()) continue;
      Estimate& estimate = solution_.estimates[index];
      estimate.error = std::max(estimate.error, std::abs(estimate.value));
      solution_.warnings.push_back(quantities_[index].origin.key + ": " + caveat);
    }
    return std::ranges::all_of(factors_, [](double factor) { return factor <= 1; });
  }

  void refine(int pass) {
    std::vector<double> excess(field_->assessment(0).indicators.size());
    for (std::size_t index = 0; index < factors_.size(); ++index) {
      // An error that is nearly too large would only call for one more pass.
      if (factors_[index] > 0.7)
        mark_cells(field_->assessment(index), factors_[index], dimension_, excess);
    }
    const auto worst = std::ranges::max_element(factors_) - factors_.begin();
    try {
      if (pass == most_passes) throw TooLarge("refining does not help. Raise `accuracy`");
      field_->refine(std::move(excess), factors_[worst]);
    } catch (const TooLarge& limit) {
      throw SimulationError(
          fmt::format("{} is still {:.2g} times less accurate than asked at {} unknowns, and {}",
                      quantities_[worst].origin.key, factors_[worst],
                      field_->statistics().at("unknowns"), limit.what()));
    }
  }

  void collect_results() {
    solution_.statistics = field_->statistics();
    // No refinement lessens what the cut through open space and the first mesh's arcs cost.
    for (Estimate& estimate : solution_.estimates)
      estimate.error +=
          (cut_off_share * task_->accuracy + field_->shape_error()) * std::abs(estimate.value);
    if (field_->shape_error() > task_->accuracy / 2) {
      solution_.warnings.push_back(
          fmt::format("the mesh cannot follow a curved face where it grazes another, which may "
                      "cost {:.1g} of each result. Part the two, or let them overlap",
                      field_->shape_error()));
    }
    if (const auto contact = field_->point_contact()) {
      solution_.warnings.push_back(fmt::format(
          "linear iron touches iron only at the point{} ({:g}), so the results depend on the "
          "mesh. Give the contact a width, or leave a gap",
          dimension_ == 3 ? " or edge" : "", fmt::join(*contact, ", ")));
    }
    solution_.has_derivatives = field_->has_derivatives();
    const int variables = solution_.has_derivatives ? task_->variables : 0;
    for (const Estimate& estimate : solution_.estimates)
      solution_.values.emplace_back(variables, estimate.value);
    for (int first = 0; first < variables; first += tangent_width) {
      const std::vector<Tangent> slopes = field_->derivatives(first);
      for (std::size_t quantity = 0; quantity < slopes.size(); ++quantity) {
        for (int index = 0; index < tangent_width && first + index < variables; ++index)
          solution_.values[quantity].fastAccessDx(first + index) = slopes[quantity].dx(index);
      }
    }
  }

  Discretisation* field_;
  int dimension_;
  std::span<const Quantity> quantities_;
  const Task* task_;
  std::vector<double> factors_;
  long first_unknowns_ = 0;
  Solution solution_;
};

}  // namespace

void check(const Device& device, std::span<const Quantity> quantities) {
  (device.is_solid() ? solid::check : check_plane)(device, quantities);
}

std::vector<Dual> region_volumes(const Device& device) {
  std::vector<Dual> volumes =
      device.is_solid() ? solid::solved_volumes(device) : solved_plane_volumes(device);
  for (Dual& volume : volumes) volume *= device.copies();
  return volumes;
}

std::string Solver::stored() const { return stored_.empty() ? store_memory(memory_) : stored_; }

Solution Solver::solve(const Device& device, std::span<const Quantity> quantities,
                       const Task& task) {
  if (!stored_.empty()) memory_ = restore_memory(std::exchange(stored_, ""));
  const std::unique_ptr<Discretisation> field =
      (device.is_solid() ? solid::discretise : discretise_plane)(device, quantities, task, memory_);
  Solution solution = FieldRun(*field, device.is_solid() ? 3 : 2, quantities, task).solve();
  memory_ = field->take_memory();
  return solution;
}

}  // namespace fluxmap::fem
