#include <algorithm>

#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/methods.h"
#include "optimizers/single_level/single_level.h"

namespace fluxmap::optimizers {

Method sqp_method() {
  return {{"sqp", "Sequential quadratic programming on the fine model (NLopt's SLSQP)"},
          [](OptimizationRun& run) { return run_on_fine_model(run, NLOPT_LD_SLSQP); }};
}

Method mma_method() {
  return {{"mma", "The method of moving asymptotes on the fine model (NLopt)"},
          [](OptimizationRun& run) {
            if (std::ranges::any_of(run.form().constraints, &ResponseLayout::Constraint::equality))
              refuse_problem(run, "cannot keep an equality constraint", "sqp or cobyla");
            return run_on_fine_model(run, NLOPT_LD_MMA);
          },
          10};
}

Method cobyla_method() {
  return {{"cobyla", "Powell's linear approximations on the fine model (NLopt)"},
          [](OptimizationRun& run) { return run_on_fine_model(run, NLOPT_LN_COBYLA); },
          10};
}

Method nelder_mead_method() {
  return {{"nelder-mead", "The simplex method on the fine model, with a penalty (NLopt)"},
          [](OptimizationRun& run) { return run_on_fine_model(run, NLOPT_LN_NELDERMEAD); },
          10};
}

Method direct_method() {
  return {{"direct",
           "Global search of the fine model by dividing rectangles, then the simplex (NLopt)"},
          [](OptimizationRun& run) { return run_on_fine_model(run, NLOPT_GN_DIRECT); },
          30};
}

}  // namespace fluxmap::optimizers
