// Inexact penalty decomposition (DeMiguel and Murray, 2006). The system minimises f_0 + sum F_i*,
// with
//
//   F_i*(s) = min f_i + gamma |p_i - s|^2   subject to   c_i <= 0,
//
// over each discipline's copy p_i of the targets s. The error goes with 1 / gamma, so gamma grows.

#include "optimizers/decomposition/targets.h"

namespace fluxmap::optimizers {
namespace {

Cycles begin_ipd(CoupledProblem& problem) {
  return [targets = Targets(problem, false), gamma = 5.0]() mutable {
    gamma *= 5;
    Cycle cycle = minimise_optimal_values(targets, quadratic_penalty(gamma), 2 * gamma);
    cycle.is_last = gamma > 1e9;
    return cycle;
  };
}

}  // namespace

DistributedArchitecture ipd_architecture() { return {"ipd", begin_ipd}; }

}  // namespace fluxmap::optimizers
