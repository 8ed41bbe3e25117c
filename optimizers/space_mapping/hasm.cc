#include "optimizers/manifold_mapping/manifold_mapping.h"
#include "optimizers/methods.h"
#include "optimizers/single_level/linear_descent.h"
#include "optimizers/space_mapping/space_mapping.h"

namespace fluxmap::optimizers {

/// Echeverria (2007), figure 2.7, with omega as a switch: space mapping for as long as that moves
/// and helps, and then the fine model's linearisation.
Method hasm_method() {
  return {{"hasm", "Hybrid space mapping, which ends on a linear model of the fine one"},
          [](Search& search) {
            Iteration iteration(search);
            const SpaceMapping mapping(search);
            LinearMapping linear(mapping, iteration.visit());
            Matrix jacobian = iteration.coarse(true).jacobian;
            while (true) {
              const Visit& visit_before = iteration.visit();
              const Candidate before = iteration.here();
              if (!iteration.advance(point_of(mapping.dual(linear.function()).solve(before.point))))
                break;
              update_by_broyden(jacobian, iteration.point() - before.point,
                                iteration.here().response - before.response);
              if (!iteration.here().is_better_than(before)) {
                iteration.go_back_to(visit_before);
                break;
              }
              linear.update(iteration.visit());
            }
            return descend_linearly(search, iteration.visit(), jacobian);
          }};
}

}  // namespace fluxmap::optimizers
