#include "optimizers/manifold_mapping/iteration.h"

#include <fmt/format.h>

#include "core/problem/goal.h"

namespace fluxmap::optimizers {
namespace {

const FineEvaluation& first_point(OptimizationRun& run, bool with_gradient) {
  if (!run.levels().has_coarse())
    refuse_problem(run, "needs a coarse model, and there is only one level", "auto or sqp");
  return run.evaluations().evaluate_first(run.starts().starting_point(), with_gradient);
}

}  // namespace

void refuse_problem(const OptimizationRun& run, std::string_view reason, std::string_view instead) {
  throw InputError({.key = "--method"},
                   fmt::format("{} {}. Use {}", run.options().method, reason, instead));
}

Vector point_of(const std::optional<Iterate>& found) {
  if (!found) throw Terminate{{Status::failed, "the coarse model fails at the latest design"}};
  return found->point;
}

Iteration::Iteration(OptimizationRun& run, bool with_gradient)
    : run_(&run), with_gradient_(with_gradient), fine_point_(&first_point(run, with_gradient)) {}

ValueAndJacobian Iteration::fine() const {
  return run_->scaled_goal()
      .respond(point(), fine_point_->outputs, fine_point_->outputs.has_jacobian())
      .value_or(ValueAndJacobian{here().response});
}

/// A mapping of the response would leave each kink where the coarse model has it. So with kinks the
/// outputs themselves are shifted onto the fine ones, which moves every piece.
std::vector<VectorFunction> Iteration::coarse_levels() const {
  std::vector<VectorFunction> levels = run_->levels().coarse_levels();
  if (run_->goal().kinks().empty()) return levels;
  const std::optional<ValueAndJacobian> here = levels.front()(point(), false);
  if (!here) return levels;
  for (VectorFunction& level : levels) {
    level = [plain = level, shift = Vector(fine_point_->outputs.values - here->values)](
                const Vector& other, bool with_jacobian) {
      std::optional<ValueAndJacobian> outputs = plain(other, with_jacobian);
      if (outputs) outputs->values += shift;
      return outputs;
    };
  }
  return levels;
}

ValueAndJacobian Iteration::coarse(bool with_jacobian) const {
  const auto response = run_->subproblem(coarse_levels().front()).respond(point(), with_jacobian);
  if (!response) point_of(std::nullopt);
  return *response;
}

Vector Iteration::solve(const SubproblemTransform& restate) const {
  return point_of(run_->multilevel(coarse_levels()).restated(restate).solve(point()));
}

bool Iteration::advance(const Vector& next) {
  const bool is_short = run_->space().distance(point(), inside_box(next)) <= run_->tolerance();
  // A violation may need a step below the tolerance, but not many of them.
  short_steps_ = is_short ? short_steps_ + 1 : 0;
  if (is_short && (here().feasible || short_steps_ > 3)) {
    verdict_ = {Status::converged,
                "the iteration is at a fixed point; whether that is optimal is not tested",
                fine_point_};
    return false;
  }
  move_to(next);
  return true;
}

void Iteration::move_to(const Vector& next) {
  // Designs that were visited before cost nothing, so the budget alone would not end a cycle.
  if (++moves_ > run_->levels().fine().count() + 50)
    throw Terminate{{Status::stalled, "the iteration goes round in a cycle"}};
  Vector target = inside_box(next);
  const FineEvaluation* reached = run_->evaluations().evaluate_fine(target, with_gradient_);
  while (reached == nullptr)
    reached = run_->evaluations().evaluate_fine(target = (target + point()) / 2, with_gradient_);
  fine_point_ = reached;
}

}  // namespace fluxmap::optimizers
