// Original manifold mapping (Echeverria, 2007, figures 3.2 and 3.6):
//
//   x_{k+1} = argmin |f(x_k) + S_k (c(x) - c(x_k)) - y|,   S_k = dF pinv(dC).

#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {

Method omm_method() {
  return {{"omm", "Original manifold mapping: maps the coarse model's outputs"},
          [](OptimizationRun& run) {
            Iteration iteration(run);
            Secants secants(run.form(), run.space().size());
            while (true) {
              const Vector fine = iteration.fine().values;
              const Vector coarse = iteration.coarse().values;
              secants.add(fine, coarse);
              const Tangents of_objective = secants.tangents().of_objectives(run.form());
              const SubproblemTransform mapped =
                  mapped_by(coarse, fine, mapping_between(of_objective.coarse, of_objective.fine),
                            secants.tangents());
              if (!iteration.advance(iteration.solve(mapped))) return iteration.termination();
            }
          }};
}

}  // namespace fluxmap::optimizers
