#include "optimizers/descent/descent.h"

#include <fmt/format.h>

#include "optimizers/descent/bounds.h"
#include "optimizers/descent/wolfe.h"
#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/numerics/decompositions.h"
#include "optimizers/single_level/single_level.h"

namespace fluxmap::optimizers {

Descent::Descent(OptimizationRun& run)
    : run_(&run), options_(run.options().descent), objective_(run) {
  refuse_constraints(run);
  refuse_kinks(run);
  if (run.problem().states.empty() &&
      (options_.induced_metric || options_.step == DescentOptions::Step::geodesic)) {
    refuse_problem(run,
                   "takes an induced metric and geodesics from the states of a coupled model, and "
                   "there are none that hold one value each",
                   "--metric euclidean and --step line");
  }
}

Termination Descent::run(const Move& move) {
  const double side = objective_.side();
  std::optional<ManifoldPoint> here =
      objective_.at(side * run_->starts().evaluate_start(true).point);
  if (!here) return {Status::failed, "the fine model has no slopes at the start"};
  const double first_slope = run_->form().is_least_squares ? 0 : here->gradient.norm();
  const double min_step = options_.as_published ? 1e-6 : 0;
  bool is_stuck = false;
  for (int& iterations = run_->iteration_log().iterations.emplace(0);;) {
    const double gradient = cut_at_bounds(here->place, side, -here->gradient).norm();
    const std::string remark = fmt::format("the projected gradient is {:.1e}", gradient);
    // A cost near zero gives no scale. The first gradient stands in for it, in full once no step
    // gains.
    const double scale = std::max(here->gradient_scale, (is_stuck ? 1 : 1e-3) * first_slope);
    if (gradient <= options_.gradient_tolerance.value_or(run_->tolerance() * scale)) {
      return {Status::converged, remark + "; whether that is a minimum is not tested",
              run_->evaluations().evaluate_fine(inside_box(here->place / side), true)};
    }
    if (is_stuck) return {Status::stalled, "the method finds no step down, yet " + remark};
    if (iterations == run_->options().max_iterations)
      return {Status::budget, "solve.max_iterations is spent, and " + remark};
    const std::optional<ManifoldPoint> next = move(*here);
    is_stuck = !next || (next->place - here->place).norm() <= min_step;
    if (!next) continue;
    ++iterations;
    last_fall_ = here->cost - next->cost;
    here = next;
  }
}

Vector Descent::direction(const ManifoldPoint& here, const Matrix& matrix) const {
  if (options_.as_published)
    return cut_at_bounds(here.place, objective_.side(), -solve_square(matrix, here.gradient));
  return project_in_metric(here.place, objective_.side(), here.gradient,
                           make_positive_definite(matrix, objective_.metric(here)));
}

std::optional<ManifoldPoint> Descent::step(const ManifoldPoint& here, const Vector& direction,
                                           Length length) {
  if (!direction.allFinite() || direction.isZero(0)) return std::nullopt;
  if (options_.step == DescentOptions::Step::calculated) {
    std::optional<ManifoldPoint> next = calculated_step(here, direction, length);
    if (options_.as_published || (next && next->cost < here.cost)) return next;
  }
  double first_time = 1;
  if (length == Length::unknown) {
    first_time = last_fall_ > 0 ? -2 * last_fall_ / here.gradient.dot(direction)
                                : 0.1 * objective_.side() / direction.norm();
  }
  const SearchCurve curve = options_.step == DescentOptions::Step::geodesic
                                ? geodesic_track(objective_, here.place, direction)
                                : straight_track(here.place, objective_.side(), direction);
  return wolfe_line_search(
      objective_, here, curve, first_time,
      options_.line_tolerance.value_or(length == Length::proposed ? 0.9 : 0.1));
}

/// To where the gradient of the second-order model vanishes, or to a bound before that.
std::optional<ManifoldPoint> Descent::calculated_step(const ManifoldPoint& here,
                                                      const Vector& direction, Length length) {
  const double time =
      length == Length::proposed
          ? 1
          : -here.gradient.dot(direction) / direction.dot(objective_.hessian(here) * direction);
  const Vector change = cut_at_bounds(here.place, objective_.side(), time * direction);
  if (!change.allFinite()) return std::nullopt;
  return objective_.at(straight_track(here.place, objective_.side(), change)(1).place);
}

}  // namespace fluxmap::optimizers
