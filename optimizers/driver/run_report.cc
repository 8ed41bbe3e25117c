#include <fmt/format.h>

#include <algorithm>

#include "core/problem/corners.h"
#include "core/system/interrupt.h"
#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

std::string Search::remark_on_costs() const {
  constexpr double least_ratio = 5;
  constexpr double least_seconds = 1;
  if (!has_coarse() || is_coarse_dear()) return "";
  const Level& coarse_level = levels_[1];
  const double ratio = fine().seconds_each() / coarse_level.seconds_each();
  const auto count = static_cast<double>(coarse_level.count());
  if (ratio >= least_ratio || count * coarse_level.seconds_each() < least_seconds) return "";
  return fmt::format(
      "'{}' is not really cheaper: '{}' takes only {:.1f} times as long, so its {} evaluations "
      "cost as much as {:.0f} fine ones",
      coarse_level.name(), fine().name(), ratio, coarse_level.count(), count / ratio);
}

std::optional<DerivedLevel> Search::describe_derived_level(const Visit& shown) {
  if (levels_.size() < 2 || problem_->levels[1].derived_by.empty() || levels_[1].count() == 0)
    return std::nullopt;
  // One that was dropped is compared where both have been solved, so as to spend no more on it.
  const Visit& compared = first_visit_ ? *first_visit_ : shown;
  const std::optional<Sample> rough = coarse()(compared.point, false);
  if (!rough) return std::nullopt;
  const Vector& exact = compared.outputs.values;
  DerivedLevel level{.cost_ratio = fine().seconds_each() / levels_[1].seconds_each()};
  for (int index = 0; index < exact.size(); ++index) {
    const double size = std::max(std::abs(exact[index]), std::abs(rough->values[index]));
    if (size > 0)
      level.disagreement =
          std::max(level.disagreement, std::abs(rough->values[index] - exact[index]) / size);
  }
  level.summary = fmt::format(
      "The case has one model, so '{}' was derived from it with {}: {:.1f} times quicker, and "
      "within {:.2g} % at the {} design{}",
      levels_[1].name(), problem_->levels[1].derived_by, level.cost_ratio, 100 * level.disagreement,
      has_dropped_coarse_ ? "first" : "final", remark_on_derived_level_);
  return level;
}

void Search::count_evaluations(Result& result) const {
  const auto add_count = [&](std::size_t index, const Level& level) {
    result.evaluations[index].second += level.count();
    for (const auto& [name, count] : level.discipline_counts()) result.disciplines[name] += count;
    if (fine().count() > 0)
      result.equivalent_evaluations +=
          static_cast<double>(level.count()) * level.seconds_each() / fine().seconds_each();
  };
  for (const Level& level : levels_) {
    result.evaluations.emplace_back(level.name(), 0);
    add_count(result.evaluations.size() - 1, level);
  }
  for (const OwnVariables* freed : {own_variables(), refit_parameters()}) {
    if (freed != nullptr) add_count(1, freed->level());
  }
  if (trail_.steps > 0) result.evaluations.emplace_back("steps", trail_.steps);
  if (verifier_.count() == 0) return;
  result.evaluations.emplace_back(verifier_.name(), 0);
  add_count(result.evaluations.size() - 1, verifier_);
}

/// No method's verdict may claim more than the visits bear out.
Verdict Search::corrected(Verdict verdict) const {
  if (verdict.visit == nullptr) verdict.visit = best_visit();
  if (verdict.visit == nullptr) return verdict;
  const bool is_feasible = judge(*verdict.visit).feasible;
  if (verdict.status == Status::converged && !is_feasible) verdict.status = Status::stalled;
  const Visit* best = is_feasible ? nullptr : best_visit();
  if (best != nullptr && judge(*best).feasible) {
    verdict.visit = best;
    verdict.multipliers = {};
    if (verdict.status == Status::infeasible || verdict.status == Status::stalled) {
      verdict.status = Status::stalled;
      verdict.reason = "the search has strayed from the feasible designs; this is the best of them";
    }
  }
  const std::vector<std::string>& hidden = problem_->hidden_variables;
  if (!hidden.empty() && verdict.status == Status::converged && !verdict.ends_run &&
      !trail_.is_global) {
    verdict.status = Status::stalled;
    verdict.reason =
        fmt::format("a step function hides {} from the search", fmt::join(hidden, ", "));
  }
  return verdict;
}

void Search::add_warnings(const Visit& shown, Result& result) const {
  result.warnings = shown.evaluation.warnings;
  // Costs on two meshes do not compare.
  const double cost = judge(checked_ != nullptr ? *checked_ : shown).cost;
  const Visit* best_met = best_visit();
  const Candidate best = judge(*best_met);
  if (best.feasible && best_met != &shown && best.cost < cost - clear_gain(cost)) {
    result.warnings.push_back(
        fmt::format("this is not the optimum: the run met a feasible design with the cost {:.6g}",
                    shown_cost(best.cost)));
  }
  for (const std::string& name : problem_->hidden_variables) {
    result.warnings.push_back(fmt::format(
        "'{}' is used only through a step function, so no derivative shows its effect. Remove "
        "that function, and give the variable `integer = true` or `values`",
        name));
  }
  if (tolerance_ < fine().model().accuracy()) {
    result.warnings.push_back(fmt::format(
        "the tolerance {:g} is finer than the accuracy {:g} of '{}', so the result is no more "
        "certain than that accuracy",
        tolerance_, fine().model().accuracy(), fine().name()));
  }
  if (const std::string remark = remark_on_costs(); !remark.empty())
    result.warnings.push_back(remark);
}

void Search::report_constraints(const Verdict& verdict, const Visit& shown, Result& result) const {
  const Vector values = local_constraints(shown);
  const Vector violations = form().violations(values);
  const Vector scales = responder_.scales_over_sizes(shown.point, shown.outputs.values);
  std::vector<std::string> missed;
  for (int index = 0; index < values.size(); ++index) {
    const Goal::Constraint& constraint = goal().constraints()[index];
    ConstraintState& state = result.constraints.emplace_back(
        ConstraintState{constraint.text, constraint.equality ? violations[index] : values[index],
                        violations[index] <= tolerance_});
    if (verdict.multipliers.size() > 0)
      state.gain = std::abs(verdict.multipliers[index]) / scales[index] / 100;
    if (!state.satisfied)
      missed.push_back(
          fmt::format("\"{}\" is missed by {:.3g} %", state.text, 100 * state.violation));
  }
  if (!missed.empty())
    result.reason += fmt::format("; at the best design {}", fmt::join(missed, ", "));
}

Result Search::report(const Verdict& claimed) {
  const Verdict verdict = corrected(claimed);
  Result result{verdict.status, verdict.reason, options_.method, tolerance_};
  const Visit* shown = verdict.visit;
  if (shown != nullptr && !is_interrupted()) result.derived = describe_derived_level(*shown);
  count_evaluations(result);
  result.recalled = fine().recalled();
  result.history = history_;
  result.iterations = trail_.iterations;
  result.path = trail_.path;
  result.seconds = seconds();
  if (shown == nullptr) {
    result.cost = std::numeric_limits<double>::quiet_NaN();
    return result;
  }
  const Candidate candidate = judge(*shown);
  result.feasible = candidate.feasible;
  result.cost = shown_cost(candidate.cost);
  result.design = space_.design(shown->point);
  result.outputs = shown->evaluation.outputs;
  keep_worst_corners(result.outputs, &goal(), result.design);
  add_warnings(*shown, result);
  if (problem_->hidden_variables.empty())
    result.warnings.insert(result.warnings.end(), verdict.warnings.begin(), verdict.warnings.end());
  report_constraints(verdict, *shown, result);
  return result;
}

}  // namespace fluxmap::optimizers
