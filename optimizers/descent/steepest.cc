#include "optimizers/descent/descent.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

Verdict run_steepest(Search& search) {
  Descent descent(search);
  return descent.run([&](const Spot& here) {
    const Vector downhill = descent.direction(here, descent.terrain().metric(here));
    return descent.step(here, downhill, Descent::Length::unknown);
  });
}

}  // namespace

Method steepest_method() {
  return {{"steepest", "Steepest descent on the fine model", true}, run_steepest, 100};
}

}  // namespace fluxmap::optimizers
