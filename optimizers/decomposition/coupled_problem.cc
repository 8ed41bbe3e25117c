#include "optimizers/decomposition/coupled_problem.h"

#include <algorithm>

#include "core/system/interrupt.h"
#include "core/system/parallel.h"

namespace fluxmap::optimizers {

CoupledProblem::CoupledProblem(OptimizationRun& run)
    : run_(&run), decomposition_(run.problem().decomposition.get()) {
  for (const Partition::Group& group : partition().groups) {
    Block block{{},
                [this, index = count()](const Vector& point) { return respond(index, point); },
                group.is_expensive && decomposition_->is_concurrent()};
    for (const Partition::Row& row : group.rows) {
      if (row.kind != Partition::Row::Kind::cost)
        block.constraints.push_back({.equality = row.kind != Partition::Row::Kind::inequality,
                                     .is_exact = row.kind == Partition::Row::Kind::coupling});
    }
    row_sizes_.emplace_back(Vector::Ones(1 + std::ssize(block.constraints)));
    subspaces_.push_back({std::move(block), group.unknowns});
    resolution_ = std::max(resolution_, std::min(group.noise, tolerance() / 100));
  }
  sort_axes();
  start_from(run.starts().evaluate_start(true));
}

void CoupledProblem::sort_axes() {
  for (int axis = 0; axis < std::ssize(partition().unknowns); ++axis) {
    const Partition::Unknown& unknown = partition().unknowns[axis];
    const bool is_variable = unknown.kind == Partition::Unknown::Kind::variable;
    (is_variable ? variables_ : couplings_).push_back(axis);
    Subspace& owner = subspaces_[unknown.owner];
    (is_variable ? owner.locals : owner.outputs).push_back(axis);
    const auto uses = [&](const Subspace& own) {
      return std::ranges::binary_search(own.axes, axis);
    };
    if (unknown.owner > 0 && std::ranges::count_if(subspaces_, uses) < 2) {
      if (is_variable) owner.unlinked.push_back(axis);
      continue;
    }
    targets_.push_back(axis);
    for (Subspace& own : subspaces_) {
      if (uses(own)) own.linked.push_back(axis);
    }
  }
}

void CoupledProblem::start_from(const FineEvaluation& analysis) {
  for (Vector& sizes : row_sizes_) sizes.setOnes();
  sizes_ = Vector::Ones(std::ssize(partition().unknowns));
  const Vector unknowns = unknowns_of(analysis);
  std::vector<ValueAndJacobian> rows;
  rows.reserve(count());
  for (int group = 0; group < count(); ++group) {
    const std::optional<ValueAndJacobian> found = respond(group, unknowns);
    if (!found) point_or_end(std::nullopt);
    rows.push_back(*found);
  }
  sizes_ = unknowns.cwiseAbs();
  for (const int axis : variables_) {
    const Variable& variable = run_->space().variable(axis);
    if (!variable.logarithmic)
      sizes_[axis] = std::max(sizes_[axis], (variable.max - variable.min) / 10);
  }
  // A coupling that happens to be near zero has the size by which its equation's terms move it.
  for (const int axis : couplings_) {
    const Subspace& owner = subspaces_[partition().unknowns[axis].owner];
    const Matrix& jacobian = rows[partition().unknowns[axis].owner].jacobian;
    const auto equation =
        jacobian.row(jacobian.rows() - std::ssize(owner.outputs) +
                     (std::ranges::find(owner.outputs, axis) - owner.outputs.begin()));
    if (equation[axis] != 0)
      sizes_[axis] =
          std::max(sizes_[axis], 0.1 * equation.cwiseAbs().dot(sizes_) / std::abs(equation[axis]));
  }
  const auto positive = [](const Vector& sizes) {
    return Vector((sizes.array() > 0).select(sizes, 1));
  };
  sizes_ = positive(sizes_);
  Vector cost_gradient = Vector::Zero(sizes_.size());
  for (const ValueAndJacobian& own : rows)
    cost_gradient += own.jacobian.row(0).cwiseAbs().transpose();
  for (int group = 0; group < count(); ++group) {
    Vector lengths = (rows[group].jacobian * sizes_.asDiagonal()).rowwise().norm();
    lengths[0] = cost_gradient.cwiseProduct(sizes_).norm();
    row_sizes_[group] = positive(lengths);
  }
  start_ = unknowns.cwiseQuotient(sizes_);
}

std::optional<ValueAndJacobian> CoupledProblem::respond(int group, const Vector& point) const {
  stop_if_interrupted();
  const Vector unknowns = point.head(sizes_.size()).cwiseProduct(sizes_);
  std::vector<Dual> rows;
  try {
    rows = decomposition_->rows_at(group,
                                   {unknowns.data(), static_cast<std::size_t>(unknowns.size())});
  } catch (const SimulationError&) {  // the subproblem's line search steps back
    return std::nullopt;
  }
  const Vector& row_sizes = row_sizes_[group];
  ValueAndJacobian scaled{Vector::Zero(row_sizes.size()),
                          Matrix::Zero(row_sizes.size(), sizes_.size())};
  for (int index = 0, constraints = 0; index < std::ssize(rows); ++index) {
    const bool is_cost = partition().groups[group].rows[index].kind == Partition::Row::Kind::cost;
    const int row = is_cost ? 0 : ++constraints;
    scaled.values[row] += rows[index].val() / row_sizes[row];
    for (const int axis : subspaces_[group].axes)
      scaled.jacobian(row, axis) += rows[index].dx(axis) * sizes_[axis] / row_sizes[row];
  }
  return scaled;
}

SearchBox CoupledProblem::box(Axes axes, int further) const {
  const Vector open = Vector::Constant(sizes_.size() + further, HUGE_VAL);
  SearchBox result{std::move(axes), -open, open, resolution_};
  for (int axis = 0; axis < sizes_.size(); ++axis) {
    result.lower[axis] = partition().unknowns[axis].min / sizes_[axis];
    result.upper[axis] = partition().unknowns[axis].max / sizes_[axis];
  }
  return result;
}

const FineEvaluation* CoupledProblem::evaluate(const Vector& point) {
  const Vector design = point(variables_).cwiseProduct(sizes_(variables_));
  return run_->evaluations().evaluate_fine(
      inside_box(run_->space().point({design.data(), variables_.size()})), true);
}

/// Unscaled.
Vector CoupledProblem::unknowns_of(const FineEvaluation& analysis) const {
  std::vector<double> unknowns = run_->space().design(analysis.point);
  for (const int axis : couplings_) {
    const Partition::Unknown& unknown = partition().unknowns[axis];
    const bool is_state = unknown.kind == Partition::Unknown::Kind::state;
    unknowns.push_back(is_state ? analysis.evaluation.find(unknown.name)->values.front() : 0);
  }
  // A result is no output of the coupled model. Its equation is the unknown less the result.
  for (int group = 1; group < count(); ++group) {
    const Axes& outputs = subspaces_[group].outputs;
    const auto is_result = [&](int axis) {
      return partition().unknowns[axis].kind == Partition::Unknown::Kind::result;
    };
    if (std::ranges::none_of(outputs, is_result)) continue;
    const std::vector<double> given = unknowns;
    try {
      const std::vector<Dual> rows = decomposition_->rows_at(group, given);
      for (std::size_t index = 0; index < outputs.size(); ++index) {
        if (is_result(outputs[index]))
          unknowns[outputs[index]] -= rows[rows.size() - outputs.size() + index].val();
      }
    } catch (const SimulationError& error) {
      throw Terminate{{Status::failed, error.what()}};
    }
  }
  return Vector::Map(unknowns.data(), std::ssize(unknowns));
}

std::optional<Vector> CoupledProblem::analyse(const Vector& point) {
  const FineEvaluation* analysis = evaluate(point);
  if (analysis == nullptr) return std::nullopt;
  return unknowns_of(*analysis).cwiseQuotient(sizes_);
}

void CoupledProblem::for_each_discipline(const std::function<void(int)>& work) const {
  for_each_index(count() - 1, decomposition_->is_concurrent(), [&](int index) { work(index + 1); });
}

Vector CoupledProblem::design_from(Vector targets, const std::vector<Vector>& copies) const {
  for (int index = 1; index < count(); ++index)
    targets(subspaces_[index].locals) = copies[index](subspaces_[index].locals);
  return targets;
}

double CoupledProblem::mismatch(const Vector& targets, const std::vector<Vector>& copies) const {
  double largest = 0;
  for (int index = 1; index < count(); ++index) {
    for (const int axis : subspaces_[index].linked)
      largest = std::max(largest, std::abs(targets[axis] - copies[index][axis]));
  }
  return largest;
}

Vector point_or_end(const std::optional<Iterate>& found) {
  if (found) return found->point;
  throw Terminate{{Status::failed,
                   "a discipline fails at the values that it is given for the others. Bound the "
                   "states to where it works, or use mdf"}};
}

}  // namespace fluxmap::optimizers
