// The quadratic program of one SQP iteration (Nocedal and Wright, 2006, chapter 18). Its unknowns
// are the step, the excess of each kink, and slacks: one that bounds several objectives from above,
// or one for each one-sided objective of a match.

#include "optimizers/subproblem/sqp_step.h"

#include "optimizers/numerics/quadratic_program.h"

namespace fluxmap::optimizers {
namespace {

/// The program is linear in an excess, and its solver needs some curvature. This fraction of the
/// step's curvature is a proximal term, which does not move the solution of the iteration.
constexpr double excess_curvature = 1e-6;

/// How far a unit step can move the rows that an unknown bounds from above.
double natural_scale(const QuadraticProgram& program, Eigen::Index unknown, Eigen::Index size) {
  double scale = 0;
  for (const auto normal : program.normals.colwise()) {
    if (normal[unknown] < 0) scale = std::max(scale, normal.head(size).norm());
  }
  return scale > 1e-150 ? scale : 1;
}

}  // namespace

std::optional<SqpStep> sqp_step(const ResponseLayout& form, const ValueAndJacobian& smooth,
                                const Matrix& hessian, const Vector& lower, const Vector& upper) {
  const auto size = lower.size();
  const auto columns = smooth.jacobian.cols();
  const bool has_ceiling = !form.is_least_squares && form.objective_count > 1;
  const int slacks = has_ceiling ? 1 : form.one_sided;
  const int in_cost = has_ceiling ? 0 : form.objective_count - form.one_sided;
  const auto unknowns = columns + slacks;
  std::vector<int> rows;
  for (int row = in_cost; row < smooth.values.size(); ++row) {
    if (std::isfinite(smooth.values[row])) rows.push_back(row);
  }

  QuadraticProgram program{Matrix::Zero(unknowns, unknowns),
                           Vector::Zero(unknowns),
                           Matrix::Zero(unknowns, std::ssize(rows)),
                           smooth.values(rows),
                           {},
                           Vector::Constant(unknowns, -HUGE_VAL),
                           Vector::Constant(unknowns, HUGE_VAL)};
  program.lower.head(size) = lower;
  program.upper.head(size) = upper;
  program.normals.topRows(columns) = smooth.jacobian(rows, Eigen::all).transpose();
  const double cost = form.cost(smooth.values);
  for (int place = 0; place < std::ssize(rows); ++place) {
    const int row = rows[place];
    const bool is_constraint = row >= form.objective_count && row < form.rows();
    program.is_equality.push_back(is_constraint &&
                                  form.constraints[row - form.objective_count].equality);
    if (row >= form.objective_count) continue;
    program.normals(columns + (has_ceiling ? 0 : row - in_cost), place) = -1;
    if (has_ceiling) program.values[place] -= cost;
  }

  const auto objective_gradients = smooth.jacobian.topRows(in_cost);
  program.hessian.topLeftCorner(size, size) = hessian;
  if (form.is_least_squares) {
    program.hessian.topLeftCorner(columns, columns) +=
        objective_gradients.transpose() * objective_gradients;
    program.hessian.diagonal().tail(slacks).setOnes();
    program.gradient.head(columns) = objective_gradients.transpose() * smooth.values.head(in_cost);
  } else if (has_ceiling) {
    program.gradient[columns] = 1;
  } else {
    program.gradient.head(columns) = objective_gradients.transpose();
  }

  // In these units an excess is a length, like the step.
  Vector scales = Vector::Ones(unknowns);
  for (auto unknown = size; unknown < unknowns; ++unknown) {
    scales[unknown] = natural_scale(program, unknown, size);
    program.normals.row(unknown) *= scales[unknown];
    program.gradient[unknown] *= scales[unknown];
    double& curvature = program.hessian(unknown, unknown);
    curvature = curvature > 0 ? scales[unknown] * scales[unknown]
                              : excess_curvature * std::max(hessian.diagonal().mean(),
                                                            std::abs(program.gradient[unknown]));
  }

  const std::optional<QuadraticSolution> solution = solve_quadratic_program(program);
  if (!solution) return std::nullopt;
  const Vector moves = solution->point.cwiseProduct(scales).head(columns);
  SqpStep result{moves.head(size), Vector::Zero(smooth.values.size()),
                 solution->bound_multipliers.head(size),
                 (smooth.values + smooth.jacobian * moves).head(form.rows())};
  result.multipliers(rows) = solution->multipliers;
  result.multipliers.head(in_cost) =
      form.is_least_squares ? Vector(result.predicted.head(in_cost)) : Vector::Ones(in_cost);
  return result;
}

}  // namespace fluxmap::optimizers
