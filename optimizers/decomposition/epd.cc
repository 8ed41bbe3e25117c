// Exact penalty decomposition (DeMiguel and Murray, 2006). It is IPD with the penalty gamma |d| on
// each deviation d, which is exact once gamma exceeds the multipliers. With d = a - b, the barrier
// -mu log(a b) smooths it, and its minimum over a and b is, up to a constant,
//
//   r - mu log(mu + r),   r = sqrt(mu^2 + gamma^2 d^2).

#include "optimizers/decomposition/targets.h"

namespace fluxmap::optimizers {
namespace {

Cycles begin_epd(CoupledProblem& problem) {
  return
      [targets = Targets(problem, false), gamma = 10.0, mu = 5.0, mismatch = HUGE_VAL]() mutable {
        mu /= 5;
        const Penalty barrier = [=](double deviation, int /*axis*/) {
          const double square = std::pow(gamma * deviation, 2);
          const double excess = square / (mu + std::sqrt(mu * mu + square));  // r - mu
          return std::pair{excess - mu * std::log1p(excess / (2 * mu)),
                           gamma * gamma * deviation / (2 * mu + excess)};
        };
        Cycle cycle = minimise_optimal_values(targets, barrier, gamma * gamma / (2 * mu));
        // A mismatch that does not fall with mu shows a multiplier above gamma.
        if (cycle.mismatch > 0.5 * std::exchange(mismatch, cycle.mismatch)) {
          gamma *= 4;
          mu *= 10;
        }
        cycle.is_last = mu < 1e-10 || gamma > 1e6;
        return cycle;
      };
}

}  // namespace

DistributedArchitecture epd_architecture() { return {"epd", begin_epd}; }

}  // namespace fluxmap::optimizers
