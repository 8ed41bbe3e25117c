#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figure 3.4. Broyden's estimate of the fine Jacobian starts as the coarse one.
Method gmm_method() {
  return {{"gmm", "Generalised manifold mapping, with the exact Jacobian or Broyden's"},
          [](Search& search) {
            Iteration iteration(search, !search.options().broyden_jacobian);
            Matrix jacobian = iteration.coarse(true).jacobian;
            while (true) {
              const Sample fine = iteration.fine();
              const Sample coarse = iteration.coarse(true);
              if (fine.has_jacobian()) jacobian = fine.jacobian;
              const Tangents tangents{jacobian, coarse.jacobian};
              const Tangents aims = tangents.of_aims(search.form());
              const Restatement mapped =
                  with_aim_moved(search.form(), fine.values, coarse.values,
                                 inverse_mapping(aims.fine, aims.coarse), tangents);
              const Vector before = iteration.point();
              if (!iteration.advance(iteration.solve(mapped))) return iteration.verdict();
              update_by_broyden(jacobian, iteration.point() - before,
                                iteration.fine().values - fine.values);
            }
          }};
}

}  // namespace fluxmap::optimizers
