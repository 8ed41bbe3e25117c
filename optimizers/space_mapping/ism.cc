#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/methods.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {

/// Implicit space mapping (Echeverria, 2007, section 2.2.1): refit the coarse model's chosen
/// parameters to the fine response, and optimise it again.
Method ism_method() {
  return {
      {"ism", "Implicit space mapping: refits the coarse model's `refit` parameters"},
      [](Search& search) {
        const OwnVariables* parameters = search.levels().refit_parameters();
        if (parameters == nullptr)
          refuse_problem(search, "needs parameters to refit, and the coarse model has no `refit`",
                         "asm, or add that key");
        Iteration iteration(search);
        std::vector<int> simulated = search.form().aim_rows();
        std::ranges::copy(search.form().expensive_rows(), std::back_inserter(simulated));
        Vector fitted = inside_box(parameters->nominal(iteration.point()).values);
        while (true) {
          Subproblem fit = search.subproblem(search.levels().coarse());
          fit.lower = Vector::Zero(parameters->size());
          fit.upper = Vector::Ones(parameters->size());
          fit.respond = search.responder().at_fixed_design(iteration.point(),
                                                           parameters->outputs(iteration.point()));
          fitted = point_of(
              solve_locally(fit.fitted_to(iteration.here().response, simulated, fitted), fitted));
          const Vector next =
              point_of(search.ladder({parameters->outputs_with(fitted)}).solve(iteration.point()));
          if (!iteration.advance(next)) return iteration.verdict();
        }
      }};
}

}  // namespace fluxmap::optimizers
