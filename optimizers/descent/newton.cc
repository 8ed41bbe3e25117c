#include "optimizers/descent/descent.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

Verdict run_newton(Search& search) {
  Descent descent(search);
  return descent.run([&](const Spot& here) {
    const Vector to_minimum = descent.direction(here, descent.terrain().hessian(here));
    return descent.step(here, to_minimum, Descent::Length::proposed);
  });
}

}  // namespace

Method newton_method() {
  return {{"newton", "Newton's method on the fine model", true}, run_newton, 100};
}

}  // namespace fluxmap::optimizers
