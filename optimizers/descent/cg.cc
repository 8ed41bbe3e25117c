// Nonlinear conjugate gradients of Fletcher and Reeves, in the metric G:
//
//   d_k = -inv(G) g_k + beta_k d_{k-1},   beta_k = (g_k . inv(G) g_k) / (g_{k-1} . inv(G) g_{k-1}).

#include "optimizers/descent/bounds.h"
#include "optimizers/descent/descent.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

/// Fletcher and Reeves's directions, restarted after as many as there are variables.
Termination run_cg(OptimizationRun& run) {
  Descent descent(run);
  const bool is_guarded = !run.options().descent.as_published;
  Vector direction;
  double last_square = 0;
  int age = 0;
  return descent.run([&](const ManifoldPoint& here) {
    const Vector downhill = descent.direction(here, descent.objective().metric(here));
    const double square = -here.gradient.dot(downhill);
    if (age++ % run.space().size() == 0) {
      direction = downhill;
    } else {
      direction = cut_at_bounds(here.place, descent.objective().side(),
                                downhill + square / last_square * direction);
    }
    if (is_guarded && !(here.gradient.dot(direction) < -0.01 * square)) {
      direction = downhill;
      age = 1;
    }
    last_square = square;
    return descent.step(here, direction, Descent::Length::unknown);
  });
}

}  // namespace

Method cg_method() { return {{"cg", "Conjugate gradients on the fine model", true}, run_cg, 100}; }

}  // namespace fluxmap::optimizers
