// The states y of a coupled system solve y = G(y), by fixed-point iteration with the acceleration
// of Anderson (1965), or R(y) = 0, by Newton's method.

#include "optimizers/numerics/coupling.h"

#include <fmt/format.h>

#include <deque>

#include "fluxmap/errors.h"
#include "optimizers/numerics/decompositions.h"

namespace fluxmap::optimizers {
namespace {

constexpr int max_retreats = 8;

Vector sizes_at(const Coupling& coupling, const Vector& states) {
  return states.cwiseAbs().cwiseMax(coupling.min_sizes);
}

Vector within_bounds(const Coupling& coupling, const Vector& states) {
  return states.cwiseMax(coupling.lower).cwiseMin(coupling.upper);
}

bool is_negligible(const Coupling& coupling, const Vector& states, const Vector& change) {
  return (change.array().abs() <= coupling.tolerance * sizes_at(coupling, states).array()).all();
}

[[noreturn]] void give_up(const Coupling& coupling, const Vector& states, const Vector& change) {
  for (int index = 0; index < states.size(); ++index) {
    if (states[index] != (change[index] > 0 ? coupling.upper : coupling.lower)[index]) continue;
    throw SimulationError(
        fmt::format("the coupling has no solution with the state '{}' within its bound of {:g}",
                    coupling.names[index], states[index]));
  }
  Eigen::Index worst = 0;
  const double fraction =
      change.cwiseAbs().cwiseQuotient(sizes_at(coupling, states)).maxCoeff(&worst);
  throw SimulationError(
      fmt::format("the coupling did not converge: the state '{}' = {:g} still changes by a share "
                  "of {:.1e}. If it has a solution, try another `start`, `solver` or `tolerance`",
                  coupling.names[worst], states[worst], fraction));
}

/// The blend of the latest sweeps whose changes cancel best.
Vector extrapolate(const std::deque<Vector>& results, const std::deque<Vector>& changes,
                   const Vector& sizes) {
  const auto earlier = std::ssize(results) - 1;
  if (earlier == 0) return results.back();
  Matrix moves(sizes.size(), earlier);
  Matrix gains(sizes.size(), earlier);
  for (int index = 0; index < earlier; ++index) {
    const Vector gain = (changes[index + 1] - changes[index]).cwiseQuotient(sizes);
    const double length = std::max(gain.norm(), 1e-300);
    gains.col(index) = gain / length;
    moves.col(index) = (results[index + 1] - results[index]) / length;
  }
  return results.back() -
         moves * (Svd(gains, 1e-4).pseudo_inverse() * changes.back().cwiseQuotient(sizes));
}

}  // namespace

Vector anderson_fixed_point(const Coupling& coupling,
                            const std::function<Vector(const Vector&)>& sweep) {
  const auto depth = std::min<std::size_t>(coupling.start.size(), 5);
  std::deque<Vector> results;
  std::deque<Vector> changes;
  Vector states = within_bounds(coupling, coupling.start);
  std::optional<Vector> last_good;
  for (int iteration = 1, retreats = 0;; ++iteration) {
    try {
      results.push_back(sweep(states));
    } catch (const SimulationError&) {
      if (!last_good || ++retreats > max_retreats) throw;
      states = (states + *last_good) / 2;
      continue;
    }
    last_good = states;
    changes.emplace_back(results.back() - states);
    if (is_negligible(coupling, states, changes.back())) return results.back();
    if (results.size() > depth + 1) {
      results.pop_front();
      changes.pop_front();
    }
    Vector next =
        within_bounds(coupling, extrapolate(results, changes, sizes_at(coupling, states)));
    if (next == states) next = within_bounds(coupling, results.back());
    if (next == states || iteration >= coupling.max_iterations)
      give_up(coupling, states, changes.back());
    states = next;
  }
}

/// A step is halved until the next one, by the same Jacobian, is shorter. That test does not depend
/// on the units of the residuals (Deuflhard, 2004).
Vector solve_by_newton(const Coupling& coupling,
                       const std::function<ValueAndJacobian(const Vector&, bool)>& residuals) {
  Vector states = within_bounds(coupling, coupling.start);
  for (int iteration = 1;; ++iteration) {
    const ValueAndJacobian here = residuals(states, true);
    const Vector step = -solve_square(here.jacobian, here.values);
    if (!step.allFinite()) {
      throw SimulationError(
          "the coupled equations do not fix their states here. Try another `start`");
    }
    if (is_negligible(coupling, states, step)) return states;
    const Vector sizes = sizes_at(coupling, states).cwiseMax(step.cwiseAbs());
    const auto is_progress = [&](const Vector& trial) {
      try {
        const Vector rest = solve_square(here.jacobian, residuals(trial, false).values);
        return rest.cwiseQuotient(sizes).norm() < step.cwiseQuotient(sizes).norm();
      } catch (const SimulationError&) {
        return false;
      }
    };
    double fraction = 1;
    while (fraction > 1e-6 && !is_progress(within_bounds(coupling, states + fraction * step)))
      fraction /= 2;
    if (fraction <= 1e-6 || iteration >= coupling.max_iterations) give_up(coupling, states, step);
    states = within_bounds(coupling, states + fraction * step);
  }
}

}  // namespace fluxmap::optimizers
