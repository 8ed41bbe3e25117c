#include "optimizers/methods.h"
#include "optimizers/single_level/single_level.h"

namespace fluxmap::optimizers {

/// Minimises cost plus a quadratic penalty, whose weight grows tenfold until the constraints hold.
Method penalty_method() {
  return {{"penalty", "The quadratic penalty method on the fine model"},
          [](Search& search) {
            const Visit& start = search.starts().visit_start(true);
            const NloptSettings settings{
                NLOPT_LD_SLSQP,
                search.tolerance() * search.space().reach(start.point).minCoeff() / 10, 0};
            Vector point = start.point;
            double weight = exact_penalty(search, start);
            for (int round = 0; round < 10; ++round, weight *= 10) {
              point = run_past_failures(search, penalised(search.fine_problem(true), weight, 2),
                                        point, settings);
              if (search.judge(*search.evaluations().visit(point, true)).feasible) break;
            }
            return stopped_at(search, point);
          },
          10};
}

}  // namespace fluxmap::optimizers
