#include "optimizers/driver/run_report.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/problem/corners.h"
#include "core/system/interrupt.h"

namespace fluxmap::optimizers {
namespace {

class RunReport {
 public:
  RunReport(OptimizationRun& run, const FinalCheck& check) : run_(&run), check_(&check) {}

  Result report(const Termination& claimed);

 private:
  [[nodiscard]] const std::deque<Level>& levels() const { return run_->levels().all(); }
  [[nodiscard]] const Level& fine() const { return levels().front(); }
  [[nodiscard]] std::string remark_on_costs() const;
  std::optional<DerivedLevel> describe_derived_level(const FineEvaluation& shown);
  void count_evaluations(Result& result) const;
  [[nodiscard]] Termination corrected(Termination termination) const;
  void add_warnings(const FineEvaluation& shown, Result& result) const;
  void report_constraints(const Termination& termination, const FineEvaluation& shown,
                          Result& result) const;

  OptimizationRun* run_;
  const FinalCheck* check_;
};

std::string RunReport::remark_on_costs() const {
  constexpr double min_ratio = 5;
  constexpr double min_seconds = 1;
  if (!run_->levels().has_coarse() || run_->levels().is_coarse_expensive()) return "";
  const Level& coarse_level = levels()[1];
  const double ratio = fine().seconds_each() / coarse_level.seconds_each();
  const auto count = static_cast<double>(coarse_level.count());
  if (ratio >= min_ratio || count * coarse_level.seconds_each() < min_seconds) return "";
  return fmt::format(
      "'{}' is not really cheaper: '{}' takes only {:.1f} times as long, so its {} evaluations "
      "cost as much as {:.0f} fine ones",
      coarse_level.name(), fine().name(), ratio, coarse_level.count(), count / ratio);
}

std::optional<DerivedLevel> RunReport::describe_derived_level(const FineEvaluation& shown) {
  if (levels().size() < 2 || run_->problem().levels[1].derived_by.empty() ||
      levels()[1].count() == 0)
    return std::nullopt;
  // One that was dropped is compared where both have been solved, so as to spend no more on it.
  const FineEvaluation& compared =
      run_->dropped_level().compared ? *run_->dropped_level().compared : shown;
  const std::optional<ValueAndJacobian> rough =
      run_->levels().coarsest().sample(compared.point, false);
  if (!rough) return std::nullopt;
  const Vector& exact = compared.outputs.values;
  DerivedLevel level{.cost_ratio = fine().seconds_each() / levels()[1].seconds_each()};
  for (int index = 0; index < exact.size(); ++index) {
    const double size = std::max(std::abs(exact[index]), std::abs(rough->values[index]));
    if (size > 0)
      level.disagreement =
          std::max(level.disagreement, std::abs(rough->values[index] - exact[index]) / size);
  }
  level.summary = fmt::format(
      "The case has one model, so '{}' was derived from it with {}: {:.1f} times quicker, and "
      "within {} % at the {} design{}",
      levels()[1].name(), run_->problem().levels[1].derived_by, level.cost_ratio,
      fmt::format(fmt::runtime(level.disagreement < 0.99 ? "{:.2g}" : "{:.0f}"),
                  100 * level.disagreement),
      run_->levels().has_dropped_coarse() ? "first" : "final", run_->dropped_level().remark);
  return level;
}

void RunReport::count_evaluations(Result& result) const {
  const auto add_count = [&](std::size_t index, const Level& level) {
    result.evaluations[index].second += level.count();
    for (const auto& [name, count] : level.discipline_counts()) result.disciplines[name] += count;
    if (fine().count() > 0)
      result.equivalent_evaluations +=
          static_cast<double>(level.count()) * level.seconds_each() / fine().seconds_each();
  };
  for (const Level& level : levels()) {
    result.evaluations.emplace_back(level.name(), 0);
    add_count(result.evaluations.size() - 1, level);
  }
  for (const CoarseParameters* freed :
       {run_->levels().own_variables(), run_->levels().refit_parameters()}) {
    if (freed != nullptr) add_count(1, freed->level());
  }
  if (run_->iteration_log().steps > 0)
    result.evaluations.emplace_back("steps", run_->iteration_log().steps);
  if (check_->level().count() == 0) return;
  result.evaluations.emplace_back(check_->level().name(), 0);
  add_count(result.evaluations.size() - 1, check_->level());
}

/// No method may claim more than the fine evaluations show.
Termination RunReport::corrected(Termination termination) const {
  if (termination.fine_point == nullptr)
    termination.fine_point = run_->evaluations().best_evaluation();
  if (termination.fine_point == nullptr) return termination;
  const bool is_feasible = run_->judge(*termination.fine_point).feasible;
  if (termination.status == Status::converged && !is_feasible) termination.status = Status::stalled;
  const FineEvaluation* best = is_feasible ? nullptr : run_->evaluations().best_evaluation();
  if (best != nullptr && run_->judge(*best).feasible) {
    termination.fine_point = best;
    termination.multipliers = {};
    if (termination.status == Status::infeasible || termination.status == Status::stalled) {
      termination.status = Status::stalled;
      termination.reason =
          "the search has strayed from the feasible designs; this is the best of them";
    }
  }
  const std::vector<std::string>& hidden = run_->problem().hidden_variables;
  if (!hidden.empty() && termination.status == Status::converged && !termination.ends_run &&
      !run_->iteration_log().is_global) {
    termination.status = Status::stalled;
    termination.reason =
        fmt::format("a step function hides {} from the search", fmt::join(hidden, ", "));
  }
  return termination;
}

void RunReport::add_warnings(const FineEvaluation& shown, Result& result) const {
  result.warnings = shown.evaluation.warnings;
  // Costs on two meshes do not compare.
  const double cost = run_->judge(check_->checked() != nullptr ? *check_->checked() : shown).cost;
  const FineEvaluation* best_met = run_->evaluations().best_evaluation();
  const Iterate best = run_->judge(*best_met);
  if (best.feasible && best_met != &shown && best.cost < cost - run_->criteria().clear_gain(cost)) {
    result.warnings.push_back(
        fmt::format("this is not the optimum: the run met a feasible design with the cost {:.6g}",
                    run_->criteria().shown_cost(best.cost)));
  }
  for (const std::string& name : run_->problem().hidden_variables) {
    result.warnings.push_back(fmt::format(
        "'{}' is used only through a step function, so no derivative shows its effect. Remove "
        "that function, and give the variable `integer = true` or `values`",
        name));
  }
  if (run_->tolerance() < fine().model().accuracy()) {
    result.warnings.push_back(fmt::format(
        "the tolerance {:g} is finer than the accuracy {:g} of '{}', so the result is no more "
        "certain than that accuracy",
        run_->tolerance(), fine().model().accuracy(), fine().name()));
  }
  if (const std::string remark = remark_on_costs(); !remark.empty())
    result.warnings.push_back(remark);
}

void RunReport::report_constraints(const Termination& termination, const FineEvaluation& shown,
                                   Result& result) const {
  const Vector values = run_->criteria().local_constraints(shown);
  const Vector violations = run_->form().violations(values);
  const Vector scales = run_->scaled_goal().scales_over_sizes(shown.point, shown.outputs.values);
  std::vector<std::string> missed;
  for (int index = 0; index < values.size(); ++index) {
    const Goal::Constraint& constraint = run_->goal().constraints()[index];
    ConstraintState& state = result.constraints.emplace_back(
        ConstraintState{constraint.text, constraint.equality ? violations[index] : values[index],
                        violations[index] <= run_->tolerance()});
    if (termination.multipliers.size() > 0)
      state.gain = std::abs(termination.multipliers[index]) / scales[index] / 100;
    if (!state.satisfied)
      missed.push_back(
          fmt::format("\"{}\" is missed by {:.3g} %", state.text, 100 * state.violation));
  }
  if (!missed.empty())
    result.reason += fmt::format("; at the best design {}", fmt::join(missed, ", "));
}

Result RunReport::report(const Termination& claimed) {
  const Termination termination = corrected(claimed);
  Result result{termination.status, termination.reason, run_->options().method, run_->tolerance()};
  const FineEvaluation* shown = termination.fine_point;
  if (shown != nullptr && !is_interrupted()) result.derived = describe_derived_level(*shown);
  count_evaluations(result);
  result.recalled = fine().recalled();
  result.history = run_->evaluations().history();
  result.iterations = run_->iteration_log().iterations;
  result.path = run_->iteration_log().path;
  result.seconds = run_->evaluations().seconds();
  if (shown == nullptr) {
    result.cost = std::numeric_limits<double>::quiet_NaN();
    return result;
  }
  const Iterate candidate = run_->judge(*shown);
  result.feasible = candidate.feasible;
  result.cost = run_->criteria().shown_cost(candidate.cost);
  result.design = run_->space().design(shown->point);
  result.outputs = shown->evaluation.outputs;
  keep_worst_corners(result.outputs, &run_->goal(), result.design);
  add_warnings(*shown, result);
  if (run_->problem().hidden_variables.empty())
    result.warnings.insert(result.warnings.end(), termination.warnings.begin(),
                           termination.warnings.end());
  report_constraints(termination, *shown, result);
  return result;
}

}  // namespace

Result report_run(OptimizationRun& run, const FinalCheck& check, const Termination& claimed) {
  return RunReport(run, check).report(claimed);
}

}  // namespace fluxmap::optimizers
