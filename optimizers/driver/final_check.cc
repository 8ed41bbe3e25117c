#include <fmt/format.h>

#include "core/problem/goal.h"
#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

std::string Search::objection(const Verdict& verdict, const Visit& before,
                              const Visit& finer) const {
  const Candidate there = judge(finer);
  if (!there.feasible) return "a constraint is broken";
  if (meets_targets(judge(before)) && !meets_targets(there))
    return fmt::format("the targets are met only to {:.2g}", there.cost);
  // Two meshes may each be off by the accuracy.
  const Vector room = local_constraints(before) - local_constraints(finer);
  for (int index = 0; index < verdict.multipliers.size(); ++index) {
    if (verdict.multipliers[index] > 0 && room[index] > 3 * tolerance_)
      return fmt::format("\"{}\" has room to spare", goal().constraints()[index].text);
  }
  return "";
}

bool Search::verify(Verdict& verdict) {
  constexpr int most_verifications = 4;
  // Each check refines the mesh for good, which a front cannot afford at every point.
  const bool is_on_front = !problem_->objectives.empty();
  if (verdict.status != Status::converged || !fine().model().can_refine() || is_on_front)
    return true;
  const Visit& before = *(verdict.visit != nullptr ? verdict.visit : best_visit());
  Level::Record record = verifier_.solve(before.point, {true, problem_->final_folder, true});
  if (!record.outputs || !responder_.respond(before.point, *record.outputs, false)) {
    verdict = {Status::failed, "the check on a finer mesh failed: " +
                                   record.evaluation.failure.value_or(responder_.last_failure())};
    return true;
  }
  Visit finer{before.point, std::move(*record.outputs), std::move(record.evaluation)};
  const std::string fault = objection(verdict, before, finer);
  if (fault.empty()) {
    checked_ = &before;
  } else {
    // What the coarser mesh showed no longer counts.
    optima_.clear();
    first_visit_of_start_ = 0;
    visits_on_other_meshes_.push_back(std::exchange(visits_, {}));
  }
  verdict.visit = &visits_.emplace_back(std::move(finer));
  restart_ = verdict.visit->point;
  if (fault.empty() || verifier_.count() < most_verifications) return fault.empty();
  verdict = {
      Status::stalled,
      fmt::format("on the last of {} finer meshes {}. Raise the tolerance, or give the model "
                  "a finer accuracy",
                  most_verifications, fault),
      verdict.visit};
  return true;
}

}  // namespace fluxmap::optimizers
