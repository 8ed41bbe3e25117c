// The KKT residual min |grad cost + sum lambda_i grad c_i| over lambda_i >= 0 of the active
// constraints. It is the length of the steepest feasible descent, which is an SQP step with the
// identity as its Hessian and the active constraints' values set to zero.

#include "optimizers/subproblem/kkt.h"

#include "optimizers/numerics/decompositions.h"
#include "optimizers/subproblem/epigraph.h"
#include "optimizers/subproblem/sqp_step.h"

namespace fluxmap::optimizers {
namespace {

/// By kink: how far below the maximum a piece may be and still tie with it.
Vector tie_slacks(const ResponseLayout& form, const ValueAndJacobian& response,
                  const ActiveSetSlack& slack) {
  const Epigraph& epigraph = *response.epigraph;
  Vector slacks = Vector::Constant(epigraph.maxima.values.size(), HUGE_VAL);
  for (auto kink = slacks.size() - 1; kink >= 0; --kink) {
    const auto limit_by = [&](double allowed, double factor) {
      if (factor > 0) slacks[kink] = std::min(slacks[kink], allowed / factor);
    };
    for (int row = 0; row < form.rows(); ++row) {
      const bool is_objective = row < form.objective_count;
      if (is_objective || response.values[row] >= -slack.constraint)
        limit_by(is_objective ? slack.cost : slack.constraint, epigraph.rows_by_excess(row, kink));
    }
    for (int piece = 0; piece < std::ssize(epigraph.owners); ++piece)
      limit_by(slacks[epigraph.owners[piece]], epigraph.pieces_by_excess(piece, kink));
  }
  // No active row depends on such a kink.
  return slacks.array().isFinite().select(slacks, -1);
}

/// The rows and pieces with the value 0 where they are active, and minus infinity where not. A
/// match has its cost as its one objective.
ValueAndJacobian active_part(const ResponseLayout& form, const ValueAndJacobian& response,
                             const ActiveSetSlack& slack) {
  ValueAndJacobian smooth = with_pieces(response);
  Vector slacks = Vector::Constant(smooth.values.size(), slack.constraint);
  slacks.head(form.objective_count).setConstant(form.is_least_squares ? HUGE_VAL : slack.cost);
  smooth.values.head(form.objective_count).array() -= form.cost(response.values);
  for (int row = form.objective_count; row < form.rows(); ++row) {
    if (form.constraints[row - form.objective_count].equality) slacks[row] = HUGE_VAL;
  }
  if (response.epigraph) {
    slacks.tail(slacks.size() - form.rows()) =
        tie_slacks(form, response, slack)(response.epigraph->owners);
  }
  smooth.values =
      (smooth.values.array() >= -slacks.array()).select(Vector::Zero(slacks.size()), -HUGE_VAL);
  if (!form.is_least_squares) return smooth;
  const auto others = slacks.size() - form.objective_count;
  ValueAndJacobian merged{smooth.values.tail(others + 1), smooth.jacobian.bottomRows(others + 1)};
  merged.jacobian.row(0) = form.residuals(response.values).normalized().transpose() *
                           smooth.jacobian.topRows(form.objective_count);
  return merged;
}

/// Collects the normals of what is active. Aims that tie are held to the heaviest of them.
void collect_normals(const ResponseLayout& form, const ValueAndJacobian& active,
                     const SqpStep& descent, const Vector& lower, const Vector& upper,
                     KktConditions& result) {
  std::vector<Vector> normals;
  std::vector<double> forces;
  const auto add = [&](const Vector& normal, double multiplier, bool is_equality) {
    if (normal.norm() == 0) return;
    normals.emplace_back(normal.normalized());
    forces.push_back(is_equality ? HUGE_VAL : std::max(multiplier, 0.0) * normal.norm());
  };
  Eigen::Index heaviest = 0;
  descent.multipliers.head(form.objective_count).maxCoeff(&heaviest);
  for (int row = 0; row < active.values.size(); ++row) {
    if (!std::isfinite(active.values[row])) continue;
    Vector normal = active.jacobian.row(row);
    if (row < form.objective_count) normal -= active.jacobian.row(heaviest);
    const bool is_constraint = row >= form.objective_count && row < form.rows();
    add(normal, descent.multipliers[row],
        is_constraint && form.constraints[row - form.objective_count].equality);
  }
  for (int axis = 0; axis < lower.size(); ++axis) {
    if (lower[axis] != 0 && upper[axis] != 0) continue;
    add((upper[axis] == 0 ? 1 : -1) * Vector::Unit(active.jacobian.cols(), axis),
        std::abs(descent.bound_multipliers[axis]), lower[axis] == upper[axis]);
  }
  result.forces = Vector::Map(forces.data(), std::ssize(forces));
  result.normals.resize(active.jacobian.cols(), std::ssize(normals));
  for (int column = 0; column < std::ssize(normals); ++column)
    result.normals.col(column) = normals[column];
}

}  // namespace

KktConditions check_kkt(const ResponseLayout& form, const Vector& point,
                        const ValueAndJacobian& response, const ActiveSetSlack& slack) {
  const auto size = point.size();
  const Vector zero = Vector::Zero(size);
  const Vector lower = (point.array() <= slack.bounds.array()).select(zero, -HUGE_VAL);
  const Vector upper = (point.array() >= 1 - slack.bounds.array()).select(zero, HUGE_VAL);
  const ResponseLayout scalar{.objective_count = form.is_least_squares ? 1 : form.objective_count,
                              .constraints = form.constraints};
  const ValueAndJacobian active = active_part(form, response, slack);
  // With this curvature the step is at most of length 1.
  double curvature = active.jacobian.topLeftCorner(scalar.objective_count, size).norm();
  if (response.epigraph)
    curvature +=
        (active.jacobian.topRightCorner(scalar.objective_count, active.jacobian.cols() - size) *
         response.epigraph->maxima.jacobian)
            .norm();
  if (!(curvature > 1e-150)) curvature = 1;
  std::optional<SqpStep> descent =
      sqp_step(scalar, active, curvature * Matrix::Identity(size, size), lower, upper);
  // Without multipliers, the whole gradient is the residual.
  if (!descent) descent = {Vector::Unit(size, 0), Vector::Unit(active.values.size(), 0), zero, {}};

  const auto others = active.values.size() - scalar.objective_count;
  KktConditions result{Vector(form.objective_count + others), curvature * descent->step.norm()};
  result.multipliers << (form.is_least_squares
                             ? Vector(form.residuals(response.values).normalized())
                             : Vector(descent->multipliers.head(form.objective_count))),
      descent->multipliers.tail(others);
  result.variables = size;
  result.descent = descent->step.normalized();
  collect_normals(scalar, active, *descent, lower, upper, result);
  return result;
}

Matrix KktConditions::free_directions() const {
  std::vector<Direction> all = directions();
  std::erase_if(all, [](const Direction& direction) { return direction.is_one_sided; });
  Matrix free(variables, std::ssize(all));
  for (int column = 0; column < free.cols(); ++column) free.col(column) = all[column].vector;
  return free;
}

std::vector<KktConditions::Direction> KktConditions::directions() const {
  std::vector<int> binding;
  for (int column = 0; column < forces.size(); ++column) {
    if (forces[column] > 0) binding.push_back(column);
  }
  // One without a multiplier is kept too, unless the others imply it.
  Svd basis(normals(Eigen::all, binding), 1e-8);
  Matrix free = basis.left.rightCols(normals.rows() - basis.rank);
  for (int column = 0; column < forces.size(); ++column) {
    const Vector part = free.transpose() * normals.col(column);
    if (forces[column] > 0 || part.norm() <= 1e-6) continue;
    binding.push_back(column);
    free -= free * part.normalized() * part.normalized().transpose();
  }
  if (std::ssize(binding) > basis.right.rows()) basis = Svd(normals(Eigen::all, binding), 1e-8);

  free = basis.left.topRightCorner(variables, normals.rows() - basis.rank);
  if (normals.rows() > variables) {
    const Svd without_excess(free, 1e-8);
    free = without_excess.left.leftCols((without_excess.values.array() > 1e-8).count());
  }
  std::vector<Direction> result;
  for (const auto vector : free.colwise()) result.push_back({vector, 0, false});
  const Matrix releases = -basis.pseudo_inverse().leftCols(variables);
  for (int place = 0; place < releases.rows(); ++place) {
    const double force = forces[binding[place]];
    // Raising a lone piece's excess moves no variable.
    const Vector release = releases.row(place).transpose() -
                           free * (free.transpose() * releases.row(place).transpose());
    if (std::isfinite(force) && release.norm() > 1e-8)
      result.push_back({release.normalized(), force / release.norm(), true});
  }
  return result;
}

}  // namespace fluxmap::optimizers
