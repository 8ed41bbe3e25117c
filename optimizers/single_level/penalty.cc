// The quadratic penalty method: min cost(x) + w sum_i violation_i(x)^2, for a rising weight w.

#include "optimizers/methods.h"
#include "optimizers/single_level/single_level.h"

namespace fluxmap::optimizers {

/// Minimises cost plus a quadratic penalty, whose weight grows tenfold until the constraints hold.
Method penalty_method() {
  return {
      {"penalty", "The quadratic penalty method on the fine model"},
      [](OptimizationRun& run) {
        const FineEvaluation& start = run.starts().evaluate_start(true);
        const NloptSettings settings{
            NLOPT_LD_SLSQP, run.tolerance() * run.space().reach(start.point).minCoeff() / 10, 0};
        Vector point = start.point;
        double weight = exact_penalty(run, start);
        for (int round = 0; round < 10; ++round, weight *= 10) {
          point =
              run_past_failures(run, penalised(run.fine_problem(true), weight, 2), point, settings);
          if (run.judge(*run.evaluations().evaluate_fine(point, true)).feasible) break;
        }
        return stopped_at(run, point);
      },
      10};
}

}  // namespace fluxmap::optimizers
