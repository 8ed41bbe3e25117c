#include "optimizers/driver/final_check.h"

#include <fmt/format.h>

#include "core/problem/goal.h"

namespace fluxmap::optimizers {

std::string FinalCheck::objection(const Termination& termination, const FineEvaluation& before,
                                  const FineEvaluation& finer) const {
  const Iterate there = run_->judge(finer);
  if (!there.feasible) return "a constraint is broken";
  if (run_->criteria().meets_targets(run_->judge(before)) && !run_->criteria().meets_targets(there))
    return fmt::format("the targets are met only to {:.2g}", there.cost);
  // Two meshes may each be off by the accuracy.
  const Vector room =
      run_->criteria().local_constraints(before) - run_->criteria().local_constraints(finer);
  for (int index = 0; index < termination.multipliers.size(); ++index) {
    if (termination.multipliers[index] > 0 && room[index] > 3 * run_->tolerance())
      return fmt::format("\"{}\" has room to spare", run_->goal().constraints()[index].text);
  }
  return "";
}

bool FinalCheck::verify(Termination& termination) {
  constexpr int max_verifications = 4;
  // Each check refines the mesh for good, which a front cannot afford at every point.
  const bool is_on_front = !run_->problem().objectives.empty();
  if (termination.status != Status::converged || !run_->levels().fine().model().can_refine() ||
      is_on_front)
    return true;
  const FineEvaluation& before =
      *(termination.fine_point != nullptr ? termination.fine_point
                                          : run_->evaluations().best_evaluation());
  Level::Record record = verifier_.solve(before.point, {true, run_->problem().final_folder, true});
  if (!record.outputs || !run_->scaled_goal().respond(before.point, *record.outputs, false)) {
    termination = {Status::failed,
                   "the check on a finer mesh failed: " +
                       record.evaluation.failure.value_or(run_->scaled_goal().last_failure())};
    return true;
  }
  FineEvaluation finer{before.point, std::move(*record.outputs), std::move(record.evaluation)};
  const std::string fault = objection(termination, before, finer);
  if (fault.empty()) {
    checked_ = &before;
  } else {
    // What the coarser mesh showed no longer counts.
    run_->starts().forget_optima();
    run_->evaluations().start_on_finer_mesh();
  }
  termination.fine_point = &run_->evaluations().add_checked(std::move(finer));
  run_->starts().start_at(termination.fine_point->point);
  if (fault.empty() || verifier_.count() < max_verifications) return fault.empty();
  termination = {
      Status::stalled,
      fmt::format("on the last of {} finer meshes {}. Raise the tolerance, or give the model "
                  "a finer accuracy",
                  max_verifications, fault),
      termination.fine_point};
  return true;
}

}  // namespace fluxmap::optimizers
