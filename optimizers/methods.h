#pragma once

#include <span>

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

struct Method {
  MethodName name;
  std::function<Termination(OptimizationRun&)> run;
  /// Multiplies the default budget.
  int budget_multiplier = 1;
  /// Whether it takes several objectives at once, so that the front is among its evaluations.
  bool finds_front = false;
  bool takes_discrete_variables = false;
  /// Whether it searches a cheap single model from several starts unasked.
  bool takes_several_starts = false;
};

/// Each is defined in the folder of its family.
Method auto_method();
Method mm_method();
Method omm_method();
Method gmm_method();
Method trmm_method();
Method asm_method();
Method trasm_method();
Method hasm_method();
Method sm_primal_method();
Method sm_dual_method();
Method dec_x_method();
Method dec_y_method();
Method ism_method();
Method sqp_method();
Method mma_method();
Method cobyla_method();
Method nelder_mead_method();
Method direct_method();
Method penalty_method();
Method de_method();
Method broyden_method();
Method steepest_method();
Method cg_method();
Method newton_method();
Method quasi_newton_method();
Method trust_region_method();
Method flow_method();
Method one_shot_method();
Method nsga2_method();

std::span<const Method> methods();

/// Evaluations of the finest level, for one start.
int default_budget(const Method& method, const Problem& problem);

/// One search from the starting point, however it ends.
Termination run_to_termination(const Method& method, OptimizationRun& run);

/// A search from each start, and the final check of the best. `solved` gets what the finest level
/// gave, if it is not null.
Result run_method(const Method& method, const Problem& problem, Options options,
                  std::vector<SolvedDesign>* solved = nullptr);

}  // namespace fluxmap::optimizers
