#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"
#include "optimizers/single_level/linear_descent.h"
#include "optimizers/space_mapping/space_mapping.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figure 2.7, with omega as a switch: space mapping for as long as that moves
/// and helps, and then the fine model's linearisation.
Method hasm_method() {
  return {{"hasm", "Hybrid space mapping, which ends on a linear model of the fine one"},
          [](OptimizationRun& run) {
            Iteration iteration(run);
            const SpaceMapping mapping(run);
            LinearMapping linear(mapping, iteration.fine_point());
            Matrix jacobian = iteration.coarse(true).jacobian;
            while (true) {
              const FineEvaluation& point_before = iteration.fine_point();
              const Iterate before = iteration.here();
              if (!iteration.advance(point_of(mapping.dual(linear.function()).solve(before.point))))
                break;
              update_by_broyden(jacobian, iteration.point() - before.point,
                                iteration.here().response - before.response);
              if (!iteration.here().is_better_than(before)) {
                iteration.go_back_to(point_before);
                break;
              }
              linear.update(iteration.fine_point());
            }
            return descend_linearly(run, iteration.fine_point(), jacobian);
          }};
}

}  // namespace fluxmap::optimizers
