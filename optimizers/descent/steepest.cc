// Steepest descent in the metric G: the search direction is d = -inv(G) g, for the gradient g.

#include "optimizers/descent/descent.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

Termination run_steepest(OptimizationRun& run) {
  Descent descent(run);
  return descent.run([&](const ManifoldPoint& here) {
    const Vector downhill = descent.direction(here, descent.objective().metric(here));
    return descent.step(here, downhill, Descent::Length::unknown);
  });
}

}  // namespace

Method steepest_method() {
  return {{"steepest", "Steepest descent on the fine model", true}, run_steepest, 100};
}

}  // namespace fluxmap::optimizers
