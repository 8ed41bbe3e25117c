#include "optimizers/driver/run_report.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/problem/corners.h"
#include "core/system/interrupt.h"

namespace fluxmap::optimizers {
namespace {

class RunReport {
 public:
  RunReport(Search& search, const FinalCheck& check) : search_(&search), check_(&check) {}

  Result report(const Verdict& claimed);

 private:
  [[nodiscard]] const std::deque<Level>& levels() const { return search_->levels().all(); }
  [[nodiscard]] const Level& fine() const { return levels().front(); }
  [[nodiscard]] std::string remark_on_costs() const;
  std::optional<DerivedLevel> describe_derived_level(const Visit& shown);
  void count_evaluations(Result& result) const;
  [[nodiscard]] Verdict corrected(Verdict verdict) const;
  void add_warnings(const Visit& shown, Result& result) const;
  void report_constraints(const Verdict& verdict, const Visit& shown, Result& result) const;

  Search* search_;
  const FinalCheck* check_;
};

std::string RunReport::remark_on_costs() const {
  constexpr double least_ratio = 5;
  constexpr double least_seconds = 1;
  if (!search_->levels().has_coarse() || search_->levels().is_coarse_dear()) return "";
  const Level& coarse_level = levels()[1];
  const double ratio = fine().seconds_each() / coarse_level.seconds_each();
  const auto count = static_cast<double>(coarse_level.count());
  if (ratio >= least_ratio || count * coarse_level.seconds_each() < least_seconds) return "";
  return fmt::format(
      "'{}' is not really cheaper: '{}' takes only {:.1f} times as long, so its {} evaluations "
      "cost as much as {:.0f} fine ones",
      coarse_level.name(), fine().name(), ratio, coarse_level.count(), count / ratio);
}

std::optional<DerivedLevel> RunReport::describe_derived_level(const Visit& shown) {
  if (levels().size() < 2 || search_->problem().levels[1].derived_by.empty() ||
      levels()[1].count() == 0)
    return std::nullopt;
  // One that was dropped is compared where both have been solved, so as to spend no more on it.
  const Visit& compared =
      search_->dropped_level().compared ? *search_->dropped_level().compared : shown;
  const std::optional<Sample> rough = search_->levels().coarse()(compared.point, false);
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
      "within {:.2g} % at the {} design{}",
      levels()[1].name(), search_->problem().levels[1].derived_by, level.cost_ratio,
      100 * level.disagreement, search_->levels().has_dropped_coarse() ? "first" : "final",
      search_->dropped_level().remark);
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
  for (const OwnVariables* freed :
       {search_->levels().own_variables(), search_->levels().refit_parameters()}) {
    if (freed != nullptr) add_count(1, freed->level());
  }
  if (search_->trail().steps > 0) result.evaluations.emplace_back("steps", search_->trail().steps);
  if (check_->level().count() == 0) return;
  result.evaluations.emplace_back(check_->level().name(), 0);
  add_count(result.evaluations.size() - 1, check_->level());
}

/// No method's verdict may claim more than the visits bear out.
Verdict RunReport::corrected(Verdict verdict) const {
  if (verdict.visit == nullptr) verdict.visit = search_->evaluations().best_visit();
  if (verdict.visit == nullptr) return verdict;
  const bool is_feasible = search_->judge(*verdict.visit).feasible;
  if (verdict.status == Status::converged && !is_feasible) verdict.status = Status::stalled;
  const Visit* best = is_feasible ? nullptr : search_->evaluations().best_visit();
  if (best != nullptr && search_->judge(*best).feasible) {
    verdict.visit = best;
    verdict.multipliers = {};
    if (verdict.status == Status::infeasible || verdict.status == Status::stalled) {
      verdict.status = Status::stalled;
      verdict.reason = "the search has strayed from the feasible designs; this is the best of them";
    }
  }
  const std::vector<std::string>& hidden = search_->problem().hidden_variables;
  if (!hidden.empty() && verdict.status == Status::converged && !verdict.ends_run &&
      !search_->trail().is_global) {
    verdict.status = Status::stalled;
    verdict.reason =
        fmt::format("a step function hides {} from the search", fmt::join(hidden, ", "));
  }
  return verdict;
}

void RunReport::add_warnings(const Visit& shown, Result& result) const {
  result.warnings = shown.evaluation.warnings;
  // Costs on two meshes do not compare.
  const double cost =
      search_->judge(check_->checked() != nullptr ? *check_->checked() : shown).cost;
  const Visit* best_met = search_->evaluations().best_visit();
  const Candidate best = search_->judge(*best_met);
  if (best.feasible && best_met != &shown &&
      best.cost < cost - search_->criteria().clear_gain(cost)) {
    result.warnings.push_back(
        fmt::format("this is not the optimum: the run met a feasible design with the cost {:.6g}",
                    search_->criteria().shown_cost(best.cost)));
  }
  for (const std::string& name : search_->problem().hidden_variables) {
    result.warnings.push_back(fmt::format(
        "'{}' is used only through a step function, so no derivative shows its effect. Remove "
        "that function, and give the variable `integer = true` or `values`",
        name));
  }
  if (search_->tolerance() < fine().model().accuracy()) {
    result.warnings.push_back(fmt::format(
        "the tolerance {:g} is finer than the accuracy {:g} of '{}', so the result is no more "
        "certain than that accuracy",
        search_->tolerance(), fine().model().accuracy(), fine().name()));
  }
  if (const std::string remark = remark_on_costs(); !remark.empty())
    result.warnings.push_back(remark);
}

void RunReport::report_constraints(const Verdict& verdict, const Visit& shown,
                                   Result& result) const {
  const Vector values = search_->criteria().local_constraints(shown);
  const Vector violations = search_->form().violations(values);
  const Vector scales = search_->responder().scales_over_sizes(shown.point, shown.outputs.values);
  std::vector<std::string> missed;
  for (int index = 0; index < values.size(); ++index) {
    const Goal::Constraint& constraint = search_->goal().constraints()[index];
    ConstraintState& state = result.constraints.emplace_back(
        ConstraintState{constraint.text, constraint.equality ? violations[index] : values[index],
                        violations[index] <= search_->tolerance()});
    if (verdict.multipliers.size() > 0)
      state.gain = std::abs(verdict.multipliers[index]) / scales[index] / 100;
    if (!state.satisfied)
      missed.push_back(
          fmt::format("\"{}\" is missed by {:.3g} %", state.text, 100 * state.violation));
  }
  if (!missed.empty())
    result.reason += fmt::format("; at the best design {}", fmt::join(missed, ", "));
}

Result RunReport::report(const Verdict& claimed) {
  const Verdict verdict = corrected(claimed);
  Result result{verdict.status, verdict.reason, search_->options().method, search_->tolerance()};
  const Visit* shown = verdict.visit;
  if (shown != nullptr && !is_interrupted()) result.derived = describe_derived_level(*shown);
  count_evaluations(result);
  result.recalled = fine().recalled();
  result.history = search_->evaluations().history();
  result.iterations = search_->trail().iterations;
  result.path = search_->trail().path;
  result.seconds = search_->evaluations().seconds();
  if (shown == nullptr) {
    result.cost = std::numeric_limits<double>::quiet_NaN();
    return result;
  }
  const Candidate candidate = search_->judge(*shown);
  result.feasible = candidate.feasible;
  result.cost = search_->criteria().shown_cost(candidate.cost);
  result.design = search_->space().design(shown->point);
  result.outputs = shown->evaluation.outputs;
  keep_worst_corners(result.outputs, &search_->goal(), result.design);
  add_warnings(*shown, result);
  if (search_->problem().hidden_variables.empty())
    result.warnings.insert(result.warnings.end(), verdict.warnings.begin(), verdict.warnings.end());
  report_constraints(verdict, *shown, result);
  return result;
}

}  // namespace

Result report_run(Search& search, const FinalCheck& check, const Verdict& claimed) {
  return RunReport(search, check).report(claimed);
}

}  // namespace fluxmap::optimizers
