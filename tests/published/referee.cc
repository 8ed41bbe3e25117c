#include "tests/published/referee.h"

#include <fmt/format.h>
#include <nlopt.h>

#include <algorithm>
#include <random>

namespace fluxmap::test {
namespace {

/// The cost for row 0, and else a constraint that holds at or below zero; each over its size.
struct Row {
  const PublishedProblem* problem;
  std::size_t index;
  double size;

  [[nodiscard]] bool is_equality() const {
    return index > 0 && problem->limits[index - 1].sign == 0;
  }

  static double at(unsigned count, const double* design, double* gradient, void* data) {
    const Row& row = *static_cast<const Row*>(data);
    Dual value = row.problem->outputs({design, count})[row.index] / row.size;
    if (row.index > 0) {
      const auto [sign, limit] = row.problem->limits[row.index - 1];
      value = (sign < 0 ? -1 : 1) * (value - limit / row.size);
    }
    if (gradient != nullptr)
      std::ranges::copy(gradient_of(value, static_cast<int>(count)), gradient);
    return value.val();
  }
};

double worst_violation(std::vector<Row>& rows, const std::vector<double>& design) {
  double worst = 0;
  for (Row& row : std::span(rows).subspan(1)) {
    const double value = Row::at(design.size(), design.data(), nullptr, &row);
    worst = std::max(worst, row.is_equality() ? std::abs(value) : value);
  }
  return worst;
}

/// SLSQP within a hundredth of each range, from a random point there.
std::vector<double> short_descent(std::vector<Row>& rows, std::vector<double> design,
                                  std::mt19937& random) {
  std::vector<double> lower;
  std::vector<double> upper;
  for (std::size_t axis = 0; axis < design.size(); ++axis) {
    const Variable& variable = rows.front().problem->variables[axis];
    const double reach =
        0.01 * (variable.logarithmic ? 5 * design[axis] : variable.max - variable.min);
    lower.push_back(std::max(variable.min, design[axis] - reach));
    upper.push_back(std::min(variable.max, design[axis] + reach));
    design[axis] = std::lerp(lower.back(), upper.back(), static_cast<double>(random()) * 0x1p-32);
  }
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> solver(
      nlopt_create(NLOPT_LD_SLSQP, design.size()), &nlopt_destroy);
  std::vector answers{nlopt_set_lower_bounds(solver.get(), lower.data()),
                      nlopt_set_upper_bounds(solver.get(), upper.data()),
                      nlopt_set_min_objective(solver.get(), &Row::at, rows.data()),
                      nlopt_set_xtol_rel(solver.get(), 1e-12),
                      nlopt_set_maxeval(solver.get(), 100)};
  for (Row& row : std::span(rows).subspan(1)) {
    const auto add =
        row.is_equality() ? nlopt_add_equality_constraint : nlopt_add_inequality_constraint;
    answers.push_back(add(solver.get(), &Row::at, &row, 1e-9));
  }
  if (std::ranges::min(answers) < 0) throw std::logic_error("NLopt refuses the referee's problem");
  double cost = 0;
  // However it ends, the caller checks the design that it leaves.
  static_cast<void>(nlopt_optimize(solver.get(), design.data(), &cost));
  return design;
}

/// The cost, over its size, at the end of a walk downhill through feasible designs.
double walk_downhill(std::vector<Row>& rows, std::vector<double> design, unsigned seed) {
  std::mt19937 random(seed);
  double least = HUGE_VAL;
  for (int step = 0, idle = 0; step < 200 && idle < 4; ++step) {
    const std::vector<double> next = short_descent(rows, design, random);
    const double cost = Row::at(next.size(), next.data(), nullptr, rows.data());
    if (worst_violation(rows, next) <= 1e-7 && cost < least - 1e-7) {
      design = next;
      least = cost;
      idle = 0;
    } else {
      ++idle;
    }
  }
  return least;
}

}  // namespace

Ruling referee(const PublishedProblem& problem, Mode mode, const Result& result) {
  // Every one of the problems has a feasible design.
  if (result.status == Status::infeasible) return {false, "it is called infeasible"};
  if (result.design.empty()) return {false, ""};
  const double cost = problem.outputs(result.design).front().val();
  std::vector<Row> rows{{&problem, 0, problem.optimum != 0 ? std::abs(problem.optimum) : 1}};
  for (const auto& [sign, limit] : problem.limits)
    rows.push_back({&problem, rows.size(), limit != 0 ? std::abs(limit) : 1});

  // The noise, a tenth of the tolerance, comes on top of that.
  const double violation = worst_violation(rows, result.design);
  if (result.feasible && violation > 1.11 * result.tolerance)
    return {false, fmt::format("it is called feasible, with a violation of {:.3g}", violation)};
  if (result.status != Status::converged) return {false, ""};
  if (!result.feasible) return {false, "it has converged at an infeasible design"};
  const double allowed = mode == Mode::noisy ? 1e-2 : 1e-4;
  if (cost <= problem.optimum + allowed * rows.front().size) return {true, ""};
  const double reached = rows.front().size * walk_downhill(rows, result.design, 1);
  if (reached >= cost - allowed * std::max(std::abs(cost), rows.front().size)) return {false, ""};
  return {false, fmt::format("it has converged at {:.6g}, from where a walk leads down to {:.6g}",
                             cost, reached)};
}

}  // namespace fluxmap::test
