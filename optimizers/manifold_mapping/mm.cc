// Manifold mapping (Echeverria, 2007, figure 3.3):
//
//   x_{k+1} = argmin |c(x) - y_k|,   y_k = c(x_k) - T_k (f(x_k) - y),   T_k = dC pinv(dF).

#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {

Method mm_method() {
  return {{"mm", "Manifold mapping: moves the coarse model's aim"}, [](OptimizationRun& run) {
            Iteration iteration(run);
            Secants secants(run.form(), run.space().size());
            do {
              secants.add(iteration.fine().values, iteration.coarse().values);
            } while (iteration.advance(iteration.solve(secants.manifold_mapping())));
            return iteration.termination();
          }};
}

}  // namespace fluxmap::optimizers
