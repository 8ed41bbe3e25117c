#include "optimizers/methods.h"

#include "core/system/interrupt.h"
#include "optimizers/driver/multistart.h"
#include "optimizers/driver/run_report.h"
#include "optimizers/manifold_mapping/iteration.h"

namespace fluxmap::optimizers {

std::span<const Method> methods() {
  static const std::vector<Method> all{
      auto_method(),         mm_method(),           omm_method(),     gmm_method(),
      trmm_method(),         asm_method(),          trasm_method(),   hasm_method(),
      sm_primal_method(),    sm_dual_method(),      dec_x_method(),   dec_y_method(),
      ism_method(),          sqp_method(),          mma_method(),     cobyla_method(),
      nelder_mead_method(),  direct_method(),       penalty_method(), de_method(),
      broyden_method(),      steepest_method(),     cg_method(),      newton_method(),
      quasi_newton_method(), trust_region_method(), flow_method(),    one_shot_method(),
      nsga2_method(),
  };
  return all;
}

int default_budget(const Method& method, const Problem& problem) {
  return method.budget_multiplier * (50 + 25 * static_cast<int>(problem.variables.size()));
}

Termination run_to_termination(const Method& method, OptimizationRun& run) {
  try {
    return method.run(run);
  } catch (const Terminate& stop) {
    return stop.termination;
  }
}

Result run_method(const Method& method, const Problem& problem, Options options,
                  std::vector<SolvedDesign>* solved) {
  const int budget_of_each = options.max_fine ? 0 : default_budget(method, problem);
  if (!options.max_fine) options.max_fine = budget_of_each;
  OptimizationRun run(problem, options);
  if (!run.space().discrete_axes().empty() && !method.takes_discrete_variables)
    refuse_problem(run, "cannot keep a variable to whole numbers or listed values", "auto or de");
  FinalCheck check(run);
  Result result;
  try {
    Termination termination = search_from_all_starts(method, run, budget_of_each);
    while (!check.verify(termination)) termination = run_to_termination(method, run);
    result = report_run(run, check, termination);
  } catch (const Interrupted&) {
    result =
        report_run(run, check, {Status::budget, "stopped by a signal, at the best design so far"});
    result.is_interrupted = true;
  }
  if (solved == nullptr) return result;
  solved->clear();
  for (const FineEvaluation& fine_point : run.evaluations().fine_points())
    solved->push_back({run.space().design(fine_point.point), fine_point.evaluation});
  return result;
}

}  // namespace fluxmap::optimizers
