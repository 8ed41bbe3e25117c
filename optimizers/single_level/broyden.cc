#include "optimizers/methods.h"
#include "optimizers/single_level/linear_descent.h"

namespace fluxmap::optimizers {

/// The quasi-Newton scheme of Echeverria (2007), section 5.2.1. Its first Jacobian is the coarse
/// model's, if there is one.
Method broyden_method() {
  return {{"broyden", "Broyden's quasi-Newton method on the fine model"}, [](Search& search) {
            const Visit& start = search.starts().visit_start(false);
            const Subproblem guide = search.levels().has_coarse()
                                         ? search.subproblem(search.levels().coarse())
                                         : search.fine_problem(false);
            const auto slopes = guide.respond(start.point, true);
            if (!slopes) return Verdict{Status::failed, "there are no slopes at the start"};
            return descend_linearly(search, start, slopes->jacobian);
          }};
}

}  // namespace fluxmap::optimizers
