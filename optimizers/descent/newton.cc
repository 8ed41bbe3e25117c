// Newton's method: the search direction is d = -inv(H) g, for the Hessian H and the gradient g.

#include "optimizers/descent/descent.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

Termination run_newton(OptimizationRun& run) {
  Descent descent(run);
  return descent.run([&](const ManifoldPoint& here) {
    const Vector to_minimum = descent.direction(here, descent.objective().hessian(here));
    return descent.step(here, to_minimum, Descent::Length::proposed);
  });
}

}  // namespace

Method newton_method() {
  return {{"newton", "Newton's method on the fine model", true}, run_newton, 100};
}

}  // namespace fluxmap::optimizers
