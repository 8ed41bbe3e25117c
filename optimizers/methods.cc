#include "optimizers/methods.h"

#include "core/interrupt.h"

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

Result run_method(const Method& method, const Problem& problem, Options options,
                  std::vector<SolvedDesign>* solved) {
  if (!options.max_fine)
    options.max_fine = method.appetite * (50 + 25 * static_cast<int>(problem.variables.size()));
  Search search(problem, options);
  const auto run = [&] {
    try {
      return method.run(search);
    } catch (const Stop& stop) {
      return stop.verdict;
    }
  };
  Result result;
  try {
    Verdict verdict = run();
    while (!search.verify(verdict)) verdict = run();
    result = search.report(verdict);
  } catch (const Interrupted&) {
    result = search.report({Status::budget, "stopped by a signal, at the best design so far"});
    result.is_interrupted = true;
  }
  if (solved == nullptr) return result;
  solved->clear();
  for (const Visit& visit : search.visits())
    solved->push_back({search.space().design(visit.point), visit.evaluation});
  return result;
}

}  // namespace fluxmap::optimizers
