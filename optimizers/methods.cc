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
  return method.appetite * (50 + 25 * static_cast<int>(problem.variables.size()));
}

Verdict run_to_verdict(const Method& method, Search& search) {
  try {
    return method.run(search);
  } catch (const Stop& stop) {
    return stop.verdict;
  }
}

Result run_method(const Method& method, const Problem& problem, Options options,
                  std::vector<SolvedDesign>* solved) {
  const int budget_of_each = options.max_fine ? 0 : default_budget(method, problem);
  if (!options.max_fine) options.max_fine = budget_of_each;
  Search search(problem, options);
  if (!search.space().discrete_axes().empty() && !method.takes_discrete_variables)
    refuse_problem(search, "cannot keep a variable to whole numbers or listed values",
                   "auto or de");
  FinalCheck check(search);
  Result result;
  try {
    Verdict verdict = search_from_all_starts(method, search, budget_of_each);
    while (!check.verify(verdict)) verdict = run_to_verdict(method, search);
    result = report_run(search, check, verdict);
  } catch (const Interrupted&) {
    result = report_run(search, check,
                        {Status::budget, "stopped by a signal, at the best design so far"});
    result.is_interrupted = true;
  }
  if (solved == nullptr) return result;
  solved->clear();
  for (const Visit& visit : search.evaluations().visits())
    solved->push_back({search.space().design(visit.point), visit.evaluation});
  return result;
}

}  // namespace fluxmap::optimizers
