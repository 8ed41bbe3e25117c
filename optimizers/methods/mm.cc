

#include "optimizers/decompositions.h"
#include "optimizers/local_search.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

/// Both models' responses at one design.
struct Pair {
  Vector fine, coarse;
};

/// The matrix that takes differences of `from` to those of `to`, completed by the identity.
Matrix secant_map(const Matrix& to, const Matrix& from) {
  const Svd factors(from);
  return to * factors.pseudo_inverse() + factors.complement();
}

/// The coarse problem with its aim moved by T, and its expensive constraints mapped by K.
Subproblem mapped_problem(const Subproblem& coarse, const std::vector<Pair>& pairs) {
  const Form& form = coarse.form;
  const Pair& now = pairs.back();
  const auto count = std::min(std::ssize(pairs) - 1, coarse.lower.size());
  Matrix fine_steps(form.rows(), count);
  Matrix coarse_steps(form.rows(), count);
  for (int back = 0; back < count; ++back) {
    fine_steps.col(back) = now.fine - pairs[pairs.size() - 2 - back].fine;
    coarse_steps.col(back) = now.coarse - pairs[pairs.size() - 2 - back].coarse;
  }
  std::vector<int> limits;
  for (int row = form.aims; row < form.rows(); ++row) {
    if (!form.constraints[row - form.aims].is_exact) limits.push_back(row);
  }
  Matrix map = Matrix::Identity(form.rows(), form.rows());
  map(limits, limits) =
      secant_map(fine_steps(limits, Eigen::all), coarse_steps(limits, Eigen::all));
  Vector anchor = now.fine;
  if (form.is_match) {
    anchor.head(form.aims) =
        secant_map(coarse_steps.topRows(form.aims), fine_steps.topRows(form.aims)) *
        now.fine.head(form.aims);
  }
  Subproblem mapped = coarse;
  mapped.respond = [=, base = now.coarse](const Vector& point, bool with_jacobian) {
    std::optional<Sample> sample = coarse.respond(point, with_jacobian);
    if (sample) *sample = {anchor + map * (sample->values - base), map * sample->jacobian};
    return sample;
  };
  return mapped;
}

/// Echeverria (2007), figure 3.3, with the constraint mapping K of figure 3.6.
Verdict run_mm(Search& search) {
  if (!search.has_coarse()) {
    throw InputError({.key = "--method"}, "mm needs a coarse model. Name two levels, or use auto");
  }
  const Visit* visit = &search.visit_first(search.coarse_optimum(), false);
  const Subproblem coarse = search.subproblem(search.coarse());
  std::vector<Pair> pairs;
  while (true) {
    if (search.meets_targets(search.judge(*visit)))
      return {Status::converged, "every output meets its target", visit};
    const auto response = coarse.respond(visit->point, false);
    if (!response) return {Status::failed, "the coarse model fails at the latest design"};
    pairs.push_back({search.judge(*visit).response, response->values});
    const auto next = solve_locally(mapped_problem(coarse, pairs), visit->point);
    if (!next) return {Status::failed, "the coarse model has no slopes at the latest design"};
    if (search.space().distance(visit->point, next->point) <= search.tolerance() &&
        (search.judge(*visit).feasible || !next->feasible)) {
      return {Status::converged,
              "the iteration is at a fixed point; whether that is optimal is not tested", visit};
    }
    const Visit* from = visit;
    visit = nullptr;
    for (double share = 1; visit == nullptr; share /= 2) {
      visit = search.visit(from->point + share * (next->point - from->point), false);
    }
    if (visit != &search.visits().back() || visit == from)
      return {Status::stalled, "the iteration goes round in a cycle"};
  }
}

}  // namespace

Method mm_method() { return {{"mm", "Manifold mapping, as published"}, run_mm}; }

}  // namespace fluxmap::optimizers
