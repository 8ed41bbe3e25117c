// Generalised manifold mapping (Echeverria, 2007, figure 3.4) is the iteration of mm.cc with
// T_k = J_c pinv(J_f), for the Jacobians J_c and J_f of the two models at x_k.

#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {

/// Broyden's estimate of the fine Jacobian starts as the coarse one.
Method gmm_method() {
  return {{"gmm", "Generalised manifold mapping, with the exact Jacobian or Broyden's"},
          [](OptimizationRun& run) {
            Iteration iteration(run, !run.options().broyden_jacobian);
            Matrix jacobian = iteration.coarse(true).jacobian;
            while (true) {
              const ValueAndJacobian fine = iteration.fine();
              const ValueAndJacobian coarse = iteration.coarse(true);
              if (fine.has_jacobian()) jacobian = fine.jacobian;
              const Tangents tangents{jacobian, coarse.jacobian};
              const Tangents of_objective = tangents.of_objectives(run.form());
              const SubproblemTransform mapped = with_target_moved(
                  run.form(), fine.values, coarse.values,
                  inverse_mapping(of_objective.fine, of_objective.coarse), tangents);
              const Vector before = iteration.point();
              if (!iteration.advance(iteration.solve(mapped))) return iteration.termination();
              update_by_broyden(jacobian, iteration.point() - before,
                                iteration.fine().values - fine.values);
            }
          }};
}

}  // namespace fluxmap::optimizers
