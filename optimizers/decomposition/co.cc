// Collaborative optimisation (Braun, 1996). The system minimises the whole cost over the targets s,
// and each discipline only tries to meet them:
//
//   J_i*(s) = min |p_i - s|^2   subject to   c_i <= 0.
//
// J_i* = 0 has no multipliers (Alexandrov and Lewis, 2002), so the system asks for J_i* <= delta^2,
// with a delta that falls from cycle to cycle.

#include "optimizers/decomposition/targets.h"

namespace fluxmap::optimizers {
namespace {

Cycles begin_co(CoupledProblem& problem) {
  return [&problem, targets = Targets(problem, true), delta = 0.3]() mutable {
    delta /= 3;
    std::vector<Block> compatibility;
    for (int index = 1; index < problem.count(); ++index) {
      // Over 2 delta, the constraint has a slope of 1 where it is active.
      const auto excess = [&, index](const Vector& point) -> std::optional<ValueAndJacobian> {
        const auto least =
            targets.optimise(index, point, quadratic_penalty(0.5 / delta), 1 / delta);
        if (!least) return std::nullopt;
        ValueAndJacobian rows{Vector{{0, least->values[0] - delta / 2}},
                              Matrix::Zero(2, point.size())};
        rows.jacobian.row(1) = least->jacobian;
        return rows;
      };
      compatibility.push_back(
          {{{.equality = false}}, excess, targets.subspaces[index].block.is_slow});
    }
    Cycle cycle = targets.advance(std::move(compatibility));
    cycle.is_last = delta < 1e-8;
    return cycle;
  };
}

}  // namespace

DistributedArchitecture co_architecture() { return {"co", begin_co}; }

}  // namespace fluxmap::optimizers
