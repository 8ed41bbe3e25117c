// Quasi-Newton methods (Nocedal and Wright, 2006, chapter 6). The direction is d = -inv(B) g, and
// after a step s that changes the gradient by y, BFGS or DFP updates B so that B s = y.

#include "optimizers/descent/descent.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

/// Each gives the matrix nearest to `hessian`, in its own sense, that maps `step` to `change`.
Matrix bfgs(const Matrix& hessian, const Vector& step, const Vector& change) {
  const Vector expected = hessian * step;
  return hessian - expected * expected.transpose() / step.dot(expected) +
         change * change.transpose() / step.dot(change);
}

Matrix dfp(const Matrix& hessian, const Vector& step, const Vector& change) {
  const Matrix across =
      Matrix::Identity(step.size(), step.size()) - change * step.transpose() / step.dot(change);
  return across * hessian * across.transpose() + change * change.transpose() / step.dot(change);
}

Termination run_quasi_newton(OptimizationRun& run) {
  Descent descent(run);
  const bool uses_dfp = run.options().descent.uses_dfp;
  std::optional<Matrix> hessian;
  return descent.run([&](const ManifoldPoint& here) {
    const Matrix metric = descent.objective().metric(here);
    // DFP mends a poor estimate only under a close line search.
    const auto length = hessian && !uses_dfp ? Descent::Length::proposed : Descent::Length::unknown;
    std::optional<ManifoldPoint> next =
        descent.step(here, descent.direction(here, hessian.value_or(metric)), length);
    if (!next) return next;
    const Vector step = next->place - here.place;
    const Vector change = next->gradient - here.gradient;
    // A step that a bound has cut short may show no upward curvature.
    if (step.dot(change) <= 1e-10 * step.norm() * change.norm()) return next;
    if (!hessian) hessian = step.dot(change) / step.dot(metric * step) * metric;
    hessian = (uses_dfp ? dfp : bfgs)(*hessian, step, change);
    return next;
  });
}

}  // namespace

Method quasi_newton_method() {
  return {{"quasi-newton", "BFGS or DFP on the fine model", true}, run_quasi_newton, 100};
}

}  // namespace fluxmap::optimizers
