// The states y(x) of a coupled model form a surface over the design x, with the induced metric
// G = I + (dy/dx)^T (dy/dx). The covariant Hessian subtracts the Christoffel symbols times the
// gradient (Bakker and Parks, 2016, section 2).

#include "optimizers/descent/riemannian_objective.h"

#include "optimizers/numerics/decompositions.h"
#include "optimizers/numerics/stencil.h"

namespace fluxmap::optimizers {
namespace {

Matrix induced_metric(const ManifoldPoint& iterate) {
  return Matrix::Identity(iterate.place.size(), iterate.place.size()) +
         iterate.state_jacobian.transpose() * iterate.state_jacobian;
}

/// Those of the cost and of each state, one after the other.
Vector all_gradients(const ManifoldPoint& iterate) {
  Matrix columns(iterate.place.size(), 1 + iterate.state_jacobian.rows());
  columns.col(0) = iterate.gradient;
  columns.rightCols(iterate.state_jacobian.rows()) = iterate.state_jacobian.transpose();
  return columns.reshaped();
}

}  // namespace

RiemannianObjective::RiemannianObjective(OptimizationRun& run)
    : run_(&run),
      respond_(run.fine_problem(true, true).respond),
      side_(run.space().typical_range()) {}

std::optional<ManifoldPoint> RiemannianObjective::at(const Vector& place) {
  const Vector point = inside_box(place / side_);
  const std::optional<ValueAndJacobian> response = respond_(point, true);
  if (!response) return std::nullopt;
  const ValueAndJacobian cost = run_->form().smooth_cost(*response);
  const std::vector<std::string>& states = run_->problem().states;
  ManifoldPoint iterate{place.cwiseMax(0).cwiseMin(side_), cost.values[0],
                        cost.jacobian.transpose() / side_, Matrix(states.size(), place.size()),
                        (run_->form().is_least_squares ? run_->form().utmost_slope(*response)
                                                       : std::abs(cost.values[0])) /
                            side_};
  const Evaluation& evaluation = run_->evaluations().evaluate_fine(point, true)->evaluation;
  const Vector stretch = run_->space().stretch(point) / side_;
  for (int row = 0; row < std::ssize(states); ++row) {
    const std::vector<double>& gradients = evaluation.find(states[row])->gradient.front();
    iterate.state_jacobian.row(row) =
        Vector::Map(gradients.data(), place.size()).cwiseProduct(stretch);
  }
  return iterate;
}

Matrix RiemannianObjective::metric(const ManifoldPoint& iterate) const {
  if (run_->options().descent.induced_metric) return induced_metric(iterate);
  return Matrix::Identity(iterate.place.size(), iterate.place.size());
}

// The surface's Christoffel symbols are the inverse metric, times each state's derivatives, times
// its second derivatives.
Matrix RiemannianObjective::hessian(const ManifoldPoint& iterate) {
  const Hessians all = bends(iterate);
  Matrix result = all.front();
  if (!run_->options().descent.induced_metric) return result;
  const Vector weights =
      iterate.state_jacobian * solve_square(induced_metric(iterate), iterate.gradient);
  for (int state = 0; state < weights.size(); ++state) result -= weights[state] * all[1 + state];
  return result;
}

Vector RiemannianObjective::acceleration(const ManifoldPoint& iterate, const Vector& velocity) {
  const Hessians all = bends(iterate);
  Vector rises(iterate.state_jacobian.rows());
  for (int state = 0; state < rises.size(); ++state)
    rises[state] = velocity.dot(all[1 + state] * velocity);
  return -solve_square(induced_metric(iterate), iterate.state_jacobian.transpose() * rises);
}

RiemannianObjective::Hessians RiemannianObjective::bends(const ManifoldPoint& iterate) {
  return run_->problem().curvatures ? exact_hessians(iterate) : differenced_hessians(iterate);
}

RiemannianObjective::Hessians RiemannianObjective::exact_hessians(const ManifoldPoint& iterate) {
  const DesignSpace& space = run_->space();
  const Vector point = iterate.place / side_;
  const Curvatures exact = run_->problem().curvatures(space.design(point));
  const Vector stretch = space.stretch(point) / side_;
  const auto on_cube = [&](const std::vector<double>& entries, const Vector& gradient) {
    Matrix result = stretch.asDiagonal() * Matrix::Map(entries.data(), space.size(), space.size()) *
                    stretch.asDiagonal();
    result.diagonal() += gradient.cwiseProduct(space.bend()) / side_;
    return result;
  };
  const ValueAndJacobian response = *respond_(point, true);
  Hessians all{Matrix::Zero(space.size(), space.size())};
  for (int objective_row = 0; objective_row < run_->form().objective_count; ++objective_row) {
    const Vector gradient = response.jacobian.row(objective_row) / side_;
    const Matrix own = on_cube(exact.objectives[objective_row], gradient);
    all[0] += run_->form().is_least_squares
                  ? Matrix(response.values[objective_row] * own + gradient * gradient.transpose())
                  : own;
  }
  for (int state = 0; state < iterate.state_jacobian.rows(); ++state)
    all.push_back(on_cube(exact.states[state], iterate.state_jacobian.row(state)));
  return all;
}

RiemannianObjective::Hessians RiemannianObjective::differenced_hessians(
    const ManifoldPoint& iterate) {
  const VectorFunction gradients = [&](const Vector& point,
                                       bool) -> std::optional<ValueAndJacobian> {
    const std::optional<ManifoldPoint> near = at(side_ * point);
    return near ? std::optional(ValueAndJacobian{all_gradients(*near)}) : std::nullopt;
  };
  const Level& fine = run_->levels().fine();
  const double fraction =
      fine.model().offers_gradient() ? fine.difference_step() : std::sqrt(fine.difference_step());
  const Vector point = iterate.place / side_;
  const std::optional<ValueAndJacobian> sample = with_differences(
      gradients, point, all_gradients(iterate), {fraction * run_->space().reach(point)});
  if (!sample) throw Terminate{{Status::failed, "the fine model fails on both sides of a design"}};
  Hessians all;
  for (Eigen::Index first = 0; first < sample->jacobian.rows(); first += point.size()) {
    const Matrix block = sample->jacobian.middleRows(first, point.size()) / side_;
    all.emplace_back((block + block.transpose()) / 2);
  }
  return all;
}

}  // namespace fluxmap::optimizers
