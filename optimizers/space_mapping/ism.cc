#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/methods.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {

/// Implicit space mapping (Echeverria, 2007, section 2.2.1): refit the coarse model's chosen
/// parameters to the fine response, and optimise it again.
Method ism_method() {
  return {{"ism", "Implicit space mapping: refits the coarse model's `refit` parameters"},
          [](OptimizationRun& run) {
            const CoarseParameters* parameters = run.levels().refit_parameters();
            if (parameters == nullptr)
              refuse_problem(run, "needs parameters to refit, and the coarse model has no `refit`",
                             "asm, or add that key");
            Iteration iteration(run);
            std::vector<int> simulated = run.form().objective_rows();
            std::ranges::copy(run.form().expensive_rows(), std::back_inserter(simulated));
            Vector fitted = inside_box(parameters->nominal(iteration.point()).values);
            while (true) {
              Subproblem fit = run.subproblem(run.levels().coarse());
              fit.lower = Vector::Zero(parameters->size());
              fit.upper = Vector::Ones(parameters->size());
              fit.respond = run.scaled_goal().at_fixed_design(
                  iteration.point(), parameters->outputs(iteration.point()));
              fitted = point_of(solve_locally(
                  fit.fitted_to(iteration.here().response, simulated, fitted), fitted));
              const Vector next = point_of(
                  run.multilevel({parameters->outputs_with(fitted)}).solve(iteration.point()));
              if (!iteration.advance(next)) return iteration.termination();
            }
          }};
}

}  // namespace fluxmap::optimizers
