#include "optimizers/manifold_mapping/iteration.h"

#include <fmt/format.h>

#include "core/problem/goal.h"

namespace fluxmap::optimizers {
namespace {

const Visit& first_visit(Search& search, bool with_gradient) {
  if (!search.levels().has_coarse())
    refuse_problem(search, "needs a coarse model, and there is only one level", "auto or sqp");
  return search.evaluations().visit_first(search.starts().starting_point(), with_gradient);
}

}  // namespace

void refuse_problem(const Search& search, std::string_view reason, std::string_view instead) {
  throw InputError({.key = "--method"},
                   fmt::format("{} {}. Use {}", search.options().method, reason, instead));
}

Vector point_of(const std::optional<Candidate>& found) {
  if (!found) throw Stop{{Status::failed, "the coarse model fails at the latest design"}};
  return found->point;
}

Iteration::Iteration(Search& search, bool with_gradient)
    : search_(&search),
      with_gradient_(with_gradient),
      visit_(&first_visit(search, with_gradient)) {}

Sample Iteration::fine() const {
  return search_->responder()
      .respond(point(), visit_->outputs, visit_->outputs.has_jacobian())
      .value_or(Sample{here().response});
}

/// A mapping of the response would leave each kink where the coarse model has it. So with kinks the
/// outputs themselves are shifted onto the fine ones, which moves every piece.
std::vector<Function> Iteration::coarse_levels() const {
  std::vector<Function> levels = search_->levels().coarse_levels();
  if (search_->goal().kinks().empty()) return levels;
  const std::optional<Sample> here = levels.front()(point(), false);
  if (!here) return levels;
  for (Function& level : levels) {
    level = [plain = level, shift = Vector(visit_->outputs.values - here->values)](
                const Vector& other, bool with_jacobian) {
      std::optional<Sample> outputs = plain(other, with_jacobian);
      if (outputs) outputs->values += shift;
      return outputs;
    };
  }
  return levels;
}

Sample Iteration::coarse(bool with_jacobian) const {
  const auto response =
      search_->subproblem(coarse_levels().front()).respond(point(), with_jacobian);
  if (!response) point_of(std::nullopt);
  return *response;
}

Vector Iteration::solve(const Restatement& restate) const {
  return point_of(search_->ladder(coarse_levels()).restated(restate).solve(point()));
}

bool Iteration::advance(const Vector& next) {
  const bool is_short =
      search_->space().distance(point(), inside_box(next)) <= search_->tolerance();
  // A violation may need a step below the tolerance, but not many of them.
  short_steps_ = is_short ? short_steps_ + 1 : 0;
  if (is_short && (here().feasible || short_steps_ > 3)) {
    verdict_ = {Status::converged,
                "the iteration is at a fixed point; whether that is optimal is not tested", visit_};
    return false;
  }
  move_to(next);
  return true;
}

void Iteration::move_to(const Vector& next) {
  // Designs that were visited before cost nothing, so the budget alone would not end a cycle.
  if (++moves_ > search_->levels().fine().count() + 50)
    throw Stop{{Status::stalled, "the iteration goes round in a cycle"}};
  Vector target = inside_box(next);
  const Visit* reached = search_->evaluations().visit(target, with_gradient_);
  while (reached == nullptr)
    reached = search_->evaluations().visit(target = (target + point()) / 2, with_gradient_);
  visit_ = reached;
}

}  // namespace fluxmap::optimizers
