// The goal-oriented adaptive loop: solve, estimate each quantity's error, mark the cells with the
// largest indicators, and bisect them, until every output meets its accuracy.

#include "fem/adaptivity/adaptive_solve.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/warnings.h"
#include "fem/adaptivity/marking.h"

namespace fluxmap::fem {
namespace {

constexpr int max_passes = 40;
// How many unknowns a value is worth that is small against the terms that cancel in it: about ten
// seconds of work, or a fraction of one if it may well be zero.
constexpr double unknowns_for_a_small_value = 400'000;
constexpr double unknowns_for_a_zero = 30'000;
// Bisection rounds each cell's share of new cells up to a power of two, and spreads to its
// neighbours. In the plane, an error then falls about so many times further than marking plans.
constexpr double plane_rounding_gain = 2;
// A mesh that is being refined anyway keeps this much room for the designs that it morphs to.
constexpr double plane_margin = 0.7;
// With errors this far below the accuracy, a third of the unknowns would do.
constexpr double needlessly_fine = 0.06;

/// One evaluation: from the device to its quantities.
class FieldRun {
 public:
  FieldRun(Discretisation& field, const Device& device, std::span<const Quantity> quantities,
           const Task& task)
      : field_(&field),
        device_(&device),
        dimension_(device.is_solid() ? 3 : 2),
        quantities_(quantities),
        task_(&task) {}

  Solution solve() {
    const bool is_morphed = field_->morph_mesh();
    if (!is_morphed) field_->make_mesh();
    adapt(false, is_morphed);
    const bool has_moved_cut = move_cut_out_if_it_matters();
    if (has_moved_cut) adapt(false, false);
    if (task_->finer && !factors_.empty()) {
      const double worst = std::max(std::ranges::max(factors_), 1e-300);
      const double gain = dimension_ == 2 ? 3 * plane_rounding_gain : 1.5;
      for (double& factor : factors_) factor *= gain / worst;
      adapt(true, true);
    }
    collect_results();
    solution_.statistics["meshes"] = (is_morphed ? 0 : 1) + (has_moved_cut ? 1 : 0);
    solution_.statistics["doublings"] =
        std::ilogb(std::max(1.0, static_cast<double>(solution_.statistics.at("unknowns")) /
                                     static_cast<double>(first_unknowns_)));
    if (!task_->field_file.empty()) field_->write_field();
    if (!task_->finer && !factors_.empty() && std::ranges::max(factors_) < needlessly_fine)
      field_->coarsen();
    return solution_;
  }

 private:
  [[nodiscard]] double rounding_gain() const { return dimension_ == 2 ? plane_rounding_gain : 1; }

  /// From the present mesh, or from the next finer one, until the errors are small enough.
  void adapt(bool refines_first, bool likely_last) {
    for (int pass = refines_first ? 0 : -1; true; ++pass) {
      if (pass >= 0 && !refine(pass)) {
        if (!is_exact_) solve_on_mesh(true, 1);
        return;
      }
      if (solve_on_mesh(likely_last, dimension_ == 2 && pass >= 0 ? plane_margin : 1)) return;
      // In the plane, one refinement mostly gains that much.
      likely_last = dimension_ == 2 && std::ranges::max(factors_) < 30;
    }
  }

  /// Returns whether the errors are within this fraction of what is allowed.
  bool solve_on_mesh(bool likely_last, double fraction) {
    is_exact_ = field_->solve(!likely_last);
    if (first_unknowns_ == 0) first_unknowns_ = field_->statistics().at("unknowns");
    judge_errors();
    if (std::ranges::any_of(factors_, [&](double factor) { return !(factor <= fraction); }))
      return false;
    return is_exact_ || solve_on_mesh(true, fraction);
  }

  /// What no refinement lessens: the cut through open space, and the shapes of the first mesh. An
  /// outline's error counts twice, since a result goes with the square of a shape's size.
  [[nodiscard]] double fixed_error(std::size_t quantity) const {
    const ErrorEstimate& error_estimate = field_->error_estimate(quantity);
    return error_estimate.cut_off_error +
           2 * device_->outline_error * error_estimate.near_absolute_sum +
           (cut_off_fraction * task_->accuracy + field_->shape_error()) *
               std::abs(error_estimate.estimate.value);
  }

  /// The cut is placed for the device's own field, which is too near where that field cancels.
  bool move_cut_out_if_it_matters() {
    std::vector<Estimate> estimates = solution_.estimates;
    for (std::size_t index = 0; index < estimates.size(); ++index) {
      const bool is_known = std::abs(estimates[index].value) > 2 * estimates[index].error;
      estimates[index].error = is_known ? field_->error_estimate(index).cut_off_error : 0;
    }
    const double worst =
        estimates.empty() ? 0 : std::ranges::max(task_->rule(estimates, Demand::usual));
    return worst > 0.5 && field_->move_cut_out(20 * worst);
  }

  /// By quantity, the factor by which its error has to fall. A demand beyond the least one holds as
  /// far as it can be afforded.
  std::vector<double> error_ratios() {
    std::vector<Estimate> estimates = solution_.estimates;
    for (std::size_t index = 0; index < estimates.size(); ++index)
      estimates[index].error += std::min(estimates[index].error, fixed_error(index));
    std::vector<double> factors = task_->rule(estimates, Demand::least);
    is_optional_ = std::ranges::all_of(factors, [](double factor) { return factor <= 1; });
    const auto unknowns = static_cast<double>(field_->statistics().at("unknowns"));
    const std::vector<double> usual = task_->rule(estimates, Demand::usual);
    const std::vector<double> strict = task_->rule(estimates, Demand::strict);
    for (std::size_t index = 0; index < factors.size(); ++index) {
      // At best, the error falls with the unknowns to the power of 4 / dimension.
      if (unknowns * std::pow(usual[index], dimension_ / 4.0) < unknowns_for_a_small_value)
        factors[index] = usual[index];
      if (task_->pursues_zeros && dimension_ == 2 && unknowns < unknowns_for_a_zero)
        factors[index] = std::max(factors[index], std::min(strict[index], 4.0));
    }
    return factors;
  }

  void judge_errors() {
    solution_.estimates.clear();
    solution_.warnings.clear();
    for (std::size_t index = 0; index < quantities_.size(); ++index)
      solution_.estimates.push_back(field_->error_estimate(index).estimate);
    factors_ = error_ratios();
    for (std::size_t index = 0; index < factors_.size(); ++index) {
      std::string caveat = field_->caveat(index);
      if (const auto singularity = factors_[index] > (dimension_ == 2 ? plane_margin : 1)
                                       ? field_->singularity(index)
                                       : std::nullopt) {
        factors_[index] = 0;
        caveat = *singularity;
      }
      if (caveat.empty()) continue;
      Estimate& estimate = solution_.estimates[index];
      estimate.error = std::max(estimate.error, std::abs(estimate.value));
      solution_.warnings.push_back(located(quantities_[index].origin, caveat));
    }
  }

  /// Returns false if the mesh is at a limit, and will do.
  bool refine(int pass) {
    std::vector<double> excess(field_->error_estimate(0).indicators.size());
    for (std::size_t index = 0; index < factors_.size(); ++index) {
      // An error that is nearly too large would only call for one more pass.
      if (factors_[index] <= 0.7) continue;
      const ErrorEstimate& error_estimate = field_->error_estimate(index);
      const double gain = error_estimate.overshoots.empty() ? rounding_gain() : 1;
      mark_cells(error_estimate, std::max(factors_[index] / gain, 0.7), dimension_, excess);
    }
    const auto worst = std::ranges::max_element(factors_) - factors_.begin();
    try {
      if (pass == max_passes) throw MeshLimitExceeded("refining does not help. Raise `accuracy`");
      field_->refine(std::move(excess), factors_[worst]);
      return true;
    } catch (const MeshLimitExceeded& limit) {
      if (is_optional_ && !task_->finer) return false;
      throw SimulationError(
          fmt::format("{} is still {:.2g} times less accurate than asked at {} unknowns, and {}",
                      quantities_[worst].origin.key, factors_[worst],
                      field_->statistics().at("unknowns"), limit.what()));
    }
  }

  void collect_results() {
    solution_.statistics = field_->statistics();
    for (std::size_t index = 0; index < quantities_.size(); ++index)
      solution_.estimates[index].error += fixed_error(index);
    const std::vector<double> arc_errors = field_->arc_errors();
    for (std::size_t index = 0; index < arc_errors.size(); ++index)
      solution_.estimates[index].error += arc_errors[index];
    if (field_->shape_error() > task_->accuracy / 2) {
      solution_.warnings.push_back(
          fmt::format("the mesh cannot follow a curved face where it grazes another, which may "
                      "cost {:.1g} of each result. Part the two, or let them overlap",
                      field_->shape_error()));
    }
    field_->add_remarks(solution_);
    solution_.has_derivatives = field_->has_derivatives();
    const int variables = solution_.has_derivatives ? task_->variables : 0;
    for (const Estimate& estimate : solution_.estimates)
      solution_.values.emplace_back(variables, estimate.value);
    for (int first = 0; first < variables; first += dual_width) {
      const std::vector<FixedDual> derivatives = field_->derivatives(first);
      for (std::size_t quantity = 0; quantity < derivatives.size(); ++quantity) {
        for (int index = 0; index < dual_width && first + index < variables; ++index)
          solution_.values[quantity].fastAccessDx(first + index) = derivatives[quantity].dx(index);
      }
    }
  }

  Discretisation* field_;
  const Device* device_;
  int dimension_;
  std::span<const Quantity> quantities_;
  const Task* task_;
  std::vector<double> factors_;
  /// Whether the factors ask for more than Demand::least.
  bool is_optional_ = false;
  bool is_exact_ = false;
  long first_unknowns_ = 0;
  Solution solution_;
};

}  // namespace

Solution solve_adaptively(Discretisation& field, const Device& device,
                          std::span<const Quantity> quantities, const Task& task) {
  return FieldRun(field, device, quantities, task).solve();
}

}  // namespace fluxmap::fem
