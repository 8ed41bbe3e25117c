#include "optimizers/methods.h"
#include "optimizers/single_level/linear_descent.h"

namespace fluxmap::optimizers {

/// The quasi-Newton scheme of Echeverria (2007), section 5.2.1. Its first Jacobian is the coarse
/// model's, if there is one.
Method broyden_method() {
  return {{"broyden", "Broyden's quasi-Newton method on the fine model"}, [](OptimizationRun& run) {
            const FineEvaluation& start = run.starts().evaluate_start(false);
            const Subproblem guide = run.levels().has_coarse()
                                         ? run.subproblem(run.levels().coarse())
                                         : run.fine_problem(false);
            const auto gradients = guide.respond(start.point, true);
            if (!gradients) return Termination{Status::failed, "there are no slopes at the start"};
            return descend_linearly(run, start, gradients->jacobian);
          }};
}

}  // namespace fluxmap::optimizers
