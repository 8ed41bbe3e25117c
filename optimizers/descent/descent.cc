#include "optimizers/descent/descent.h"

#include <fmt/format.h>

#include "optimizers/descent/bounds.h"
#include "optimizers/descent/wolfe.h"
#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/numerics/decompositions.h"
#include "optimizers/single_level/single_level.h"

namespace fluxmap::optimizers {

Descent::Descent(Search& search)
    : search_(&search), options_(search.options().descent), terrain_(search) {
  refuse_constraints(search);
  refuse_kinks(search);
  if (search.problem().states.empty() &&
      (options_.induced_metric || options_.step == DescentOptions::Step::geodesic)) {
    refuse_problem(search,
                   "takes an induced metric and geodesics from the states of a coupled model, and "
                   "there are none that hold one value each",
                   "--metric euclidean and --step line");
  }
}

Verdict Descent::run(const Move& move) {
  const double side = terrain_.side();
  std::optional<Spot> here = terrain_.at(side * search_->starts().visit_start(true).point);
  if (!here) return {Status::failed, "the fine model has no slopes at the start"};
  const double first_slope = search_->form().is_match ? 0 : here->slope.norm();
  const double least_step = options_.as_published ? 1e-6 : 0;
  bool is_stuck = false;
  for (int& iterations = search_->trail().iterations.emplace(0);;) {
    const double gradient = cut_at_bounds(here->place, side, -here->slope).norm();
    const std::string remark = fmt::format("the projected gradient is {:.1e}", gradient);
    // A cost near zero is no scale. The first slope stands in, and in full once no step gains.
    const double scale = std::max(here->slope_scale, (is_stuck ? 1 : 1e-3) * first_slope);
    if (gradient <= options_.gradient_tolerance.value_or(search_->tolerance() * scale)) {
      return {Status::converged, remark + "; whether that is a minimum is not tested",
              search_->evaluations().visit(inside_box(here->place / side), true)};
    }
    if (is_stuck) return {Status::stalled, "the method finds no step down, yet " + remark};
    if (iterations == search_->options().max_iterations)
      return {Status::budget, "solve.max_iterations is spent, and " + remark};
    const std::optional<Spot> next = move(*here);
    is_stuck = !next || (next->place - here->place).norm() <= least_step;
    if (!next) continue;
    ++iterations;
    last_fall_ = here->cost - next->cost;
    here = next;
  }
}

Vector Descent::direction(const Spot& here, const Matrix& matrix) const {
  if (options_.as_published)
    return cut_at_bounds(here.place, terrain_.side(), -solve_square(matrix, here.slope));
  return project_in_metric(here.place, terrain_.side(), here.slope,
                           made_positive(matrix, terrain_.metric(here)));
}

std::optional<Spot> Descent::step(const Spot& here, const Vector& direction, Length length) {
  if (!direction.allFinite() || direction.isZero(0)) return std::nullopt;
  if (options_.step == DescentOptions::Step::calculated) {
    std::optional<Spot> next = calculated_step(here, direction, length);
    if (options_.as_published || (next && next->cost < here.cost)) return next;
  }
  double first_time = 1;
  if (length == Length::unknown) {
    first_time = last_fall_ > 0 ? -2 * last_fall_ / here.slope.dot(direction)
                                : 0.1 * terrain_.side() / direction.norm();
  }
  const Track track = options_.step == DescentOptions::Step::geodesic
                          ? geodesic_track(terrain_, here.place, direction)
                          : straight_track(here.place, terrain_.side(), direction);
  return search_along(terrain_, here, track, first_time,
                      options_.line_tolerance.value_or(length == Length::proposed ? 0.9 : 0.1));
}

/// To where the slope of the second-order model vanishes, or to a bound before that.
std::optional<Spot> Descent::calculated_step(const Spot& here, const Vector& direction,
                                             Length length) {
  const double time =
      length == Length::proposed
          ? 1
          : -here.slope.dot(direction) / direction.dot(terrain_.hessian(here) * direction);
  const Vector change = cut_at_bounds(here.place, terrain_.side(), time * direction);
  if (!change.allFinite()) return std::nullopt;
  return terrain_.at(straight_track(here.place, terrain_.side(), change)(1).place);
}

}  // namespace fluxmap::optimizers
