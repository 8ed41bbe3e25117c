#include "optimizers/descent/bounds.h"
#include "optimizers/descent/descent.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

/// Fletcher and Reeves's directions, restarted after as many as there are variables.
Verdict run_cg(Search& search) {
  Descent descent(search);
  const bool is_guarded = !search.options().descent.as_published;
  Vector direction;
  double last_square = 0;
  int age = 0;
  return descent.run([&](const Spot& here) {
    const Vector downhill = descent.direction(here, descent.terrain().metric(here));
    const double square = -here.slope.dot(downhill);
    if (age++ % search.space().size() == 0) {
      direction = downhill;
    } else {
      direction = cut_at_bounds(here.place, descent.terrain().side(),
                                downhill + square / last_square * direction);
    }
    if (is_guarded && !(here.slope.dot(direction) < -0.01 * square)) {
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
