#include "optimizers/decomposition/surrogates.h"

#include <algorithm>

namespace fluxmap::optimizers {

Surrogates::Surrogates(CoupledProblem& problem) : problem_(&problem), centre_(problem.start()) {
  for (const CoupledProblem::Subspace& own : problem.subspaces()) {
    rows_.push_back(own.block.respond(centre_).value());
    hessians_.emplace_back(rows_.back().values.size(),
                           Matrix::Zero(std::ssize(own.axes), std::ssize(own.axes)));
  }
}

std::optional<std::vector<ValueAndJacobian>> Surrogates::learn_at(const Vector& point) {
  std::vector<std::optional<ValueAndJacobian>> found(problem_->count());
  found[0] = problem_->system().block.respond(point);
  problem_->for_each_discipline(
      [&](int index) { found[index] = problem_->subspaces()[index].block.respond(point); });
  std::vector<ValueAndJacobian> rows;
  for (int index = 0; index < problem_->count(); ++index) {
    if (!found[index]) return std::nullopt;
    const Axes& axes = problem_->subspaces()[index].axes;
    const Vector step = (point - centre_)(axes);
    const Matrix changes =
        (rows.emplace_back(*found[index]).jacobian - rows_[index].jacobian)(Eigen::all, axes);
    for (int row = 0; row < changes.rows(); ++row) {
      Matrix& hessian = hessians_[index][row];
      const Vector missed = changes.row(row).transpose() - hessian * step;
      // A step of rounding, or one across what is missed, would give any curvature at all.
      if (step.norm() > 1e-9 && std::abs(missed.dot(step)) > 1e-2 * missed.norm() * step.norm())
        hessian += missed * missed.transpose() / missed.dot(step);
    }
  }
  return rows;
}

void Surrogates::move_to(const Vector& point, std::vector<ValueAndJacobian> rows) {
  centre_ = point;
  rows_ = std::move(rows);
}

Block Surrogates::model_of(int subspace, bool is_curved) const {
  const CoupledProblem::Subspace& own = problem_->subspaces()[subspace];
  return {own.block.constraints, [this, &own, subspace, is_curved](const Vector& point) {
            ValueAndJacobian rows = rows_[subspace];
            rows.values += rows.jacobian * (point - centre_);
            const Vector step = (point - centre_)(own.axes);
            for (int row = 0; is_curved && row < rows.values.size(); ++row) {
              const Vector change = hessians_[subspace][row] * step;
              rows.values[row] += change.dot(step) / 2;
              rows.jacobian(row, own.axes) += change.transpose();
            }
            return std::optional(rows);
          }};
}

Block Surrogates::quadratic(int exact) const {
  std::vector<Block> blocks;
  blocks.reserve(problem_->count());
  for (int index = 0; index < problem_->count(); ++index)
    blocks.push_back(index == 0 || index == exact ? problem_->subspaces()[index].block
                                                  : model_of(index, true));
  return sum_of(std::move(blocks));
}

Block Surrogates::linear() const {
  std::vector<Block> blocks;
  blocks.reserve(problem_->count());
  for (int index = 0; index < problem_->count(); ++index) blocks.push_back(model_of(index, false));
  return sum_of(std::move(blocks));
}

SearchBox MoveLimit::box(const Axes& variables) const {
  return problem_->box(variables | problem_->couplings())
      .near(centre(), radius_ * shares_, variables);
}

double MoveLimit::violation_of(const Vector& rows) const {
  const ResponseLayout form{.constraints = surrogates_.linear().constraints};
  Vector all = Vector::Zero(rows.size());
  all.tail(rows.size() - 1) = form.violations(rows);
  return all(form.expensive_rows()).norm();
}

double MoveLimit::gain_of(const Vector& rows) const {
  const Vector now = surrogates_.linear().respond(centre()).value().values;
  return now[0] - rows[0] + weight_ * (violation_of(now) - violation_of(rows));
}

std::optional<Vector> MoveLimit::visit(const Vector& point) {
  std::optional<Vector> analysed = problem_->analyse(point);
  return analysed && surrogates_.learn_at(*analysed) ? analysed : std::nullopt;
}

Cycle MoveLimit::try_step(const Iterate& plan, const Vector& point) {
  const Vector now = surrogates_.linear().respond(centre()).value().values;
  if (plan.feasible && plan.multipliers.size() > 1) {
    const double needed = 1.5 * plan.multipliers.tail(now.size() - 1).norm();
    weight_ = std::max(needed, (weight_ + needed) / 2);
  }
  if (const double relief = violation_of(now) - violation_of(plan.response); relief > 1e-12)
    weight_ = std::max({weight_, 1e-3, 1.2 * (plan.response[0] - now[0]) / relief});
  const double foretold = gain_of(plan.response);
  const Axes& variables = problem_->variables();
  const Vector step = point - centre();
  const double length = step.cwiseQuotient(shares_)(variables).lpNorm<Eigen::Infinity>();

  const std::optional<Vector> analysed = problem_->analyse(point);
  auto rows = analysed ? surrogates_.learn_at(*analysed) : std::nullopt;
  double gain = -1;
  if (rows) {
    Surrogates there = surrogates_;
    there.move_to(*analysed, std::move(*rows));
    gain = gain_of(there.linear().respond(*analysed).value().values);
    if (gain > 0) surrogates_ = std::move(there);
  }
  if (gain <= 0.25 * std::abs(foretold)) radius_ = std::min(radius_, length) / 2;
  if (gain > 0.75 * std::abs(foretold)) radius_ = std::clamp(2 * length, radius_, 1.0);
  if (gain > 0) {
    for (const int axis : variables)
      shares_[axis] =
          std::clamp(shares_[axis] * (step[axis] * last_step_[axis] < 0 ? 0.5 : 1.3), 1e-2, 1.0);
    last_step_ = step;
  }
  return {centre(), 0, step(variables).lpNorm<Eigen::Infinity>()};
}

}  // namespace fluxmap::optimizers
