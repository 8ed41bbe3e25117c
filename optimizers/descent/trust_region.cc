// The trust-region Newton method (More and Sorensen, 1983). With the gradient g, the Hessian H and
// the metric G, the step solves (H + lambda G) s = -g for the least lambda that keeps it in the
// region.

#include "optimizers/descent/bounds.h"
#include "optimizers/descent/descent.h"
#include "optimizers/methods.h"
#include "optimizers/numerics/decompositions.h"

namespace fluxmap::optimizers {
namespace {

double length_in(const Matrix& metric, const Vector& step) {
  return std::sqrt(step.dot(metric * step));
}

/// The least of the second-order model within `radius`: Newton's step, with as much of the metric
/// added to the Hessian as keeps it that short (More and Sorensen, 1983).
Vector min_within(double radius, const ManifoldPoint& here, double side, const Matrix& hessian,
                  const Matrix& metric) {
  const auto step_with = [&](double shift) -> std::optional<Vector> {
    const Matrix shifted = hessian + shift * metric;
    if (!is_positive_definite(shifted)) return std::nullopt;
    const Vector step = project_in_metric(here.place, side, here.gradient, shifted);
    return length_in(metric, step) <= radius ? std::optional(step) : std::nullopt;
  };
  if (const auto whole = step_with(0)) return *whole;
  double too_little = 0;
  double enough = 2 * (hessian.norm() + here.gradient.norm() / radius);
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (too_little + enough) / 2;
    (step_with(middle) ? enough : too_little) = middle;
  }
  return step_with(enough).value_or(Vector::Zero(here.place.size()));
}

Termination run_trust_region(OptimizationRun& run) {
  Descent descent(run);
  RiemannianObjective& objective = descent.objective();
  const double side = objective.side();
  double radius = side / 4;
  return descent.run([&](const ManifoldPoint& here) -> std::optional<ManifoldPoint> {
    const Matrix hessian = objective.hessian(here);
    const Matrix metric = objective.metric(here);
    while (radius > 1e-12 * side) {
      Vector step = min_within(radius, here, side, hessian, metric);
      step *= std::min(1.0, max_feasible_step(here.place, side, step));
      std::optional<ManifoldPoint> next = objective.at(snap_to_bounds(here.place + step, side));
      const double promised = -step.dot(here.gradient + hessian * step / 2);
      const double fraction = next && promised > 0 ? (here.cost - next->cost) / promised : 0;
      if (fraction < 0.25) radius = length_in(metric, step) / 4;
      if (fraction > 0.75) radius = std::max(radius, 2 * length_in(metric, step));
      if (fraction > 0.01) return next;
    }
    return std::nullopt;
  });
}

}  // namespace

Method trust_region_method() {
  return {{"trust-region", "Newton's method in a trust region, on the fine model", true},
          run_trust_region,
          100};
}

}  // namespace fluxmap::optimizers
