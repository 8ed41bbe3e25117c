#include "optimizers/descent/riemannian_objective.h"

#include "optimizers/numerics/decompositions.h"
#include "optimizers/numerics/stencil.h"

namespace fluxmap::optimizers {
namespace {

Matrix induced_metric(const Spot& spot) {
  return Matrix::Identity(spot.place.size(), spot.place.size()) +
         spot.state_slopes.transpose() * spot.state_slopes;
}

/// Those of the cost and of each state, one after the other.
Vector all_slopes(const Spot& spot) {
  Matrix columns(spot.place.size(), 1 + spot.state_slopes.rows());
  columns.col(0) = spot.slope;
  columns.rightCols(spot.state_slopes.rows()) = spot.state_slopes.transpose();
  return columns.reshaped();
}

}  // namespace

Terrain::Terrain(Search& search)
    : search_(&search),
      respond_(search.fine_problem(true, true).respond),
      side_(search.space().typical_range()) {}

std::optional<Spot> Terrain::at(const Vector& place) {
  const Vector point = inside_box(place / side_);
  const std::optional<Sample> response = respond_(point, true);
  if (!response) return std::nullopt;
  const Sample cost = search_->form().smooth_cost(*response);
  const std::vector<std::string>& states = search_->problem().states;
  Spot spot{place.cwiseMax(0).cwiseMin(side_), cost.values[0], cost.jacobian.transpose() / side_,
            Matrix(states.size(), place.size()),
            (search_->form().is_match ? search_->form().utmost_slope(*response)
                                      : std::abs(cost.values[0])) /
                side_};
  const Evaluation& evaluation = search_->evaluations().visit(point, true)->evaluation;
  const Vector stretch = search_->space().stretch(point) / side_;
  for (int row = 0; row < std::ssize(states); ++row) {
    const std::vector<double>& slopes = evaluation.find(states[row])->gradient.front();
    spot.state_slopes.row(row) = Vector::Map(slopes.data(), place.size()).cwiseProduct(stretch);
  }
  return spot;
}

Matrix Terrain::metric(const Spot& spot) const {
  if (search_->options().descent.induced_metric) return induced_metric(spot);
  return Matrix::Identity(spot.place.size(), spot.place.size());
}

// The surface's Christoffel symbols are the inverse metric, times each state's slopes, times its
// second derivatives.
Matrix Terrain::hessian(const Spot& spot) {
  const Bends all = bends(spot);
  Matrix result = all.front();
  if (!search_->options().descent.induced_metric) return result;
  const Vector weights = spot.state_slopes * solve_square(induced_metric(spot), spot.slope);
  for (int state = 0; state < weights.size(); ++state) result -= weights[state] * all[1 + state];
  return result;
}

Vector Terrain::acceleration(const Spot& spot, const Vector& velocity) {
  const Bends all = bends(spot);
  Vector rises(spot.state_slopes.rows());
  for (int state = 0; state < rises.size(); ++state)
    rises[state] = velocity.dot(all[1 + state] * velocity);
  return -solve_square(induced_metric(spot), spot.state_slopes.transpose() * rises);
}

Terrain::Bends Terrain::bends(const Spot& spot) {
  return search_->problem().curvatures ? exact_bends(spot) : differenced_bends(spot);
}

Terrain::Bends Terrain::exact_bends(const Spot& spot) {
  const DesignSpace& space = search_->space();
  const Vector point = spot.place / side_;
  const Curvatures exact = search_->problem().curvatures(space.design(point));
  const Vector stretch = space.stretch(point) / side_;
  const auto on_cube = [&](const std::vector<double>& entries, const Vector& slope) {
    Matrix result = stretch.asDiagonal() * Matrix::Map(entries.data(), space.size(), space.size()) *
                    stretch.asDiagonal();
    result.diagonal() += slope.cwiseProduct(space.bend()) / side_;
    return result;
  };
  const Sample response = *respond_(point, true);
  Bends all{Matrix::Zero(space.size(), space.size())};
  for (int aim = 0; aim < search_->form().aims; ++aim) {
    const Vector slope = response.jacobian.row(aim) / side_;
    const Matrix own = on_cube(exact.aims[aim], slope);
    all[0] += search_->form().is_match
                  ? Matrix(response.values[aim] * own + slope * slope.transpose())
                  : own;
  }
  for (int state = 0; state < spot.state_slopes.rows(); ++state)
    all.push_back(on_cube(exact.states[state], spot.state_slopes.row(state)));
  return all;
}

Terrain::Bends Terrain::differenced_bends(const Spot& spot) {
  const Function slopes = [&](const Vector& point, bool) -> std::optional<Sample> {
    const std::optional<Spot> near = at(side_ * point);
    return near ? std::optional(Sample{all_slopes(*near)}) : std::nullopt;
  };
  const Level& fine = search_->levels().fine();
  const double share =
      fine.model().offers_gradient() ? fine.difference_step() : std::sqrt(fine.difference_step());
  const Vector point = spot.place / side_;
  const std::optional<Sample> sample =
      with_differences(slopes, point, all_slopes(spot), {share * search_->space().reach(point)});
  if (!sample) throw Stop{{Status::failed, "the fine model fails on both sides of a design"}};
  Bends all;
  for (Eigen::Index first = 0; first < sample->jacobian.rows(); first += point.size()) {
    const Matrix block = sample->jacobian.middleRows(first, point.size()) / side_;
    all.emplace_back((block + block.transpose()) / 2);
  }
  return all;
}

}  // namespace fluxmap::optimizers
