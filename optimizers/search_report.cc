#include <fmt/format.h>

#include <algorithm>

#include "core/corners.h"
#include "core/interrupt.h"
#include "optimizers/search.h"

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
  if (levels_.size() < 2 || problem_->levels[1].derived_by.empty()) return std::nullopt;
  const std::optional<Sample> rough = coarse()(shown.point, false);
  if (!rough) return std::nullopt;
  const Vector& exact = shown.outputs.values;
  DerivedLevel level{.cost_ratio = fine().seconds_each() / levels_[1].seconds_each()};
  for (int index = 0; index < exact.size(); ++index) {
    const double size = std::max(std::abs(exact[index]), std::abs(rough->values[index]));
    if (size > 0)
      level.disagreement =
          std::max(level.disagreement, std::abs(rough->values[index] - exact[index]) / size);
  }
  level.summary = fmt::format(
      "The case has one model, so '{}' was derived from it with {}: {:.1f} times quicker, and "
      "within {:.2g} % at the final design",
      levels_[1].name(), problem_->levels[1].derived_by, level.cost_ratio,
      100 * level.disagreement);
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

Result Search::report(const Verdict& verdict) {
  Result result{verdict.status, verdict.reason, options_.method, tolerance_};
  const Visit* shown = verdict.visit != nullptr ? verdict.visit : best_visit();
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
  result.warnings = shown->evaluation.warnings;
  for (const Visit& visit : visits_) {
    const Candidate other = judge(visit);
    if (!other.feasible ||
        other.cost >=
            candidate.cost - 10 * tolerance_ * (form().is_match ? 1 : std::abs(candidate.cost)))
      continue;
    result.warnings.push_back(
        fmt::format("this is not the optimum: the run met a feasible design with the cost {:.6g}",
                    shown_cost(other.cost)));
    break;
  }
  if (const std::string remark = remark_on_costs(); !remark.empty())
    result.warnings.push_back(remark);
  const Vector violations = form().violations(candidate.response);
  for (int index = 0; index < violations.size(); ++index) {
    const Goal::Constraint& constraint = goal().constraints()[index];
    result.constraints.push_back(
        {constraint.text,
         constraint.equality ? violations[index] : candidate.response[form().aims + index],
         violations[index] <= tolerance_});
    if (verdict.multipliers.size() > 0)
      result.constraints.back().gain = std::abs(verdict.multipliers[index]) / 100;
  }
  if (!result.feasible && result.status == Status::converged) result.status = Status::infeasible;
  if (!result.feasible) result.reason += "; at the best design " + describe_violations(candidate);
  return result;
}

}  // namespace fluxmap::optimizers
