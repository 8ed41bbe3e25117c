#include "optimizers/driver/final_check.h"

#include <fmt/format.h>

#include "core/problem/goal.h"

namespace fluxmap::optimizers {

std::string FinalCheck::objection(const Verdict& verdict, const Visit& before,
                                  const Visit& finer) const {
  const Candidate there = search_->judge(finer);
  if (!there.feasible) return "a constraint is broken";
  if (search_->criteria().meets_targets(search_->judge(before)) &&
      !search_->criteria().meets_targets(there))
    return fmt::format("the targets are met only to {:.2g}", there.cost);
  // Two meshes may each be off by the accuracy.
  const Vector room =
      search_->criteria().local_constraints(before) - search_->criteria().local_constraints(finer);
  for (int index = 0; index < verdict.multipliers.size(); ++index) {
    if (verdict.multipliers[index] > 0 && room[index] > 3 * search_->tolerance())
      return fmt::format("\"{}\" has room to spare", search_->goal().constraints()[index].text);
  }
  return "";
}

bool FinalCheck::verify(Verdict& verdict) {
  constexpr int most_verifications = 4;
  // Each check refines the mesh for good, which a front cannot afford at every point.
  const bool is_on_front = !search_->problem().objectives.empty();
  if (verdict.status != Status::converged || !search_->levels().fine().model().can_refine() ||
      is_on_front)
    return true;
  const Visit& before =
      *(verdict.visit != nullptr ? verdict.visit : search_->evaluations().best_visit());
  Level::Record record =
      verifier_.solve(before.point, {true, search_->problem().final_folder, true});
  if (!record.outputs || !search_->responder().respond(before.point, *record.outputs, false)) {
    verdict = {Status::failed,
               "the check on a finer mesh failed: " +
                   record.evaluation.failure.value_or(search_->responder().last_failure())};
    return true;
  }
  Visit finer{before.point, std::move(*record.outputs), std::move(record.evaluation)};
  const std::string fault = objection(verdict, before, finer);
  if (fault.empty()) {
    checked_ = &before;
  } else {
    // What the coarser mesh showed no longer counts.
    search_->starts().forget_optima();
    search_->evaluations().start_on_finer_mesh();
  }
  verdict.visit = &search_->evaluations().add_checked(std::move(finer));
  search_->starts().start_at(verdict.visit->point);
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
