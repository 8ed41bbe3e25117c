#include "optimizers/optimality.h"

#include "optimizers/decompositions.h"

namespace fluxmap::optimizers {
namespace {

/// Something that holds the design in place: a constraint, a bound, or an aim that ties for
/// largest.
struct Hold {
  /// Of length 1, pointing where the design may not go.
  Vector normal;
  /// Of the response, or -1 for a bound; and what the row's gradient was multiplied by.
  int row = -1;
  double factor = 1;
  bool is_equality = false;
};

std::vector<Hold> active_holds(const Form& form, const Vector& point, const Sample& response,
                               double slack, const Vector& bound_slack) {
  std::vector<Hold> holds;
  for (int row = form.aims; row < form.rows(); ++row) {
    const bool equality = form.constraints[row - form.aims].equality;
    const double length = response.jacobian.row(row).norm();
    if (length == 0 || (!equality && response.values[row] < -slack)) continue;
    holds.push_back({response.jacobian.row(row) / length, row, 1 / length, equality});
    if (equality) holds.push_back({-holds.back().normal, row, -1 / length, true});
  }
  for (int axis = 0; axis < point.size(); ++axis) {
    if (point[axis] <= bound_slack[axis]) holds.push_back({-Vector::Unit(point.size(), axis)});
    if (point[axis] >= 1 - bound_slack[axis]) holds.push_back({Vector::Unit(point.size(), axis)});
  }
  return holds;
}

/// The weights of the aims. Several that tie for largest share a weight of 1 so as to balance best.
Vector weigh_aims(const Form& form, const Sample& response, double aim_slack,
                  const Matrix& normals) {
  const Vector aims = response.values.head(form.aims);
  if (form.is_match) return aims.normalized();
  std::vector<int> tied;
  for (int aim = 0; aim < form.aims; ++aim) {
    if (aims[aim] >= aims.maxCoeff() - aim_slack) tied.push_back(aim);
  }
  const auto count = std::ssize(tied);
  const Matrix slopes = response.jacobian(tied, Eigen::all).transpose();
  Matrix system = Matrix::Zero(normals.rows() + 1, count + normals.cols());
  system.topLeftCorner(normals.rows(), count) = slopes / std::max(slopes.norm(), 1e-300);
  system.topRightCorner(normals.rows(), normals.cols()) = normals;
  system.row(normals.rows()).head(count).setOnes();
  const Vector shares =
      solve_non_negative(system, Vector::Unit(system.rows(), normals.rows())).head(count);
  Vector weights = Vector::Zero(form.aims);
  weights(tied) = shares / shares.sum();
  return weights;
}

}  // namespace

Optimality examine(const Form& form, const Vector& point, const Sample& response, double slack,
                   double aim_slack, const Vector& bound_slack) {
  const std::vector<Hold> holds = active_holds(form, point, response, slack, bound_slack);
  Matrix normals(point.size(), holds.size());
  for (int index = 0; index < normals.cols(); ++index) normals.col(index) = holds[index].normal;
  Optimality result{Vector::Zero(form.rows())};
  result.multipliers.head(form.aims) = weigh_aims(form, response, aim_slack, normals);
  const Vector gradient = response.jacobian.transpose() * result.multipliers;
  const Vector forces = solve_non_negative(normals, -gradient);
  result.residual = (gradient + normals * forces).norm();

  std::vector<int> binding;
  for (int index = 0; index < normals.cols(); ++index) {
    const Hold& hold = holds[index];
    if (hold.row >= 0) result.multipliers[hold.row] += hold.factor * forces[index];
    if (hold.is_equality ? hold.factor > 0 : forces[index] > 0) binding.push_back(index);
  }
  const Svd basis(normals(Eigen::all, binding), 1e-8);
  for (auto column = basis.rank; column < point.size(); ++column) {
    result.ways.push_back({basis.left.col(column), 0});
  }
  const Matrix releases = -basis.pseudo_inverse();
  for (int index = 0; index < releases.rows(); ++index) {
    if (holds[binding[index]].is_equality) continue;
    result.ways.push_back(
        {releases.row(index).normalized(), forces[binding[index]] / releases.row(index).norm()});
  }
  return result;
}

}  // namespace fluxmap::optimizers
