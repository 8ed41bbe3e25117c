#pragma once

#include <nlopt.h>

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

struct NloptSettings {
  nlopt_algorithm algorithm = NLOPT_LD_SLSQP;
  /// In the unit box.
  double step_tolerance = 1e-10;
  int max_calls = 300;
  /// Of the usual one.
  double first_step_fraction = 1;
};

/// One run of one of NLopt's algorithms. Its own termination is ignored, because SLSQP reports
/// success on infeasible problems and short of the optimum: the answer is the best point that it
/// visited.
std::optional<Iterate> run_nlopt(const Subproblem& problem, const Vector& start,
                                 const NloptSettings& settings);

}  // namespace fluxmap::optimizers
