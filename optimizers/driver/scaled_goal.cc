#include "optimizers/driver/scaled_goal.h"

#include <algorithm>
#include <utility>

#include "core/problem/goal.h"
#include "optimizers/subproblem/epigraph.h"

namespace fluxmap::optimizers {
namespace {

double median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace

ScaledGoal::ScaledGoal(const Goal& goal, const DesignSpace& space)
    : goal_(&goal),
      space_(&space),
      form_{goal.kind() == GoalText::Kind::match, goal.objective_row_count()} {
  for (const Goal::Constraint& constraint : goal.constraints()) {
    form_.constraints.push_back({constraint.equality, constraint.is_exact});
  }
  scales_ = Vector::Ones(form_.rows());
  for (int row = form_.objective_count; row < form_.rows(); ++row) {
    const double limit = goal.constraints()[row - form_.objective_count].limit.value_or(0);
    if (limit > 0) scales_[row] = limit;
  }
  sensitivities_ = Vector::Zero(std::ssize(form_.constraints));
  may_rise_.assign(form_.objective_count, !form_.is_least_squares);
  for (const ResponseLayout::Constraint& constraint : form_.constraints)
    may_rise_.push_back(!constraint.equality);
  for (int kink = 0; kink < std::ssize(goal.kinks()); ++kink)
    piece_owners_.insert(piece_owners_.end(), goal.kinks()[kink].pieces.size(), kink);
}

std::optional<ScaledGoal::Raw> ScaledGoal::raw(const Vector& point, const ValueAndJacobian& outputs,
                                               const Vector& stretch) const {
  const auto columns = static_cast<int>(std::max(outputs.jacobian.cols(), stretch.size()));
  const int width = columns + static_cast<int>(goal_->kinks().size());
  std::vector<Dual> design;
  for (const double value : space_->design(point)) {
    const auto index = static_cast<int>(design.size());
    design.emplace_back(stretch.size() > 0 ? width : 0, value);
    if (stretch.size() > 0) design.back().fastAccessDx(index) = stretch[index];
  }
  std::vector<Dual> simulated;
  for (int row = 0; row < outputs.values.size(); ++row) {
    Dual& value = simulated.emplace_back(columns > 0 ? width : 0, outputs.values[row]);
    for (int column = 0; column < columns; ++column)
      value.fastAccessDx(column) = outputs.jacobian(row, column);
  }
  try {
    Goal::Response response = goal_->respond(design, simulated, columns);
    std::vector<Dual>& rows = response.rows;
    rows.insert(rows.end(), response.pieces.begin(), response.pieces.end());
    ValueAndJacobian partial{Vector(std::ssize(rows)), Matrix(std::ssize(rows), width)};
    for (int row = 0; row < std::ssize(rows); ++row) {
      partial.values[row] = rows[row].val();
      for (int column = 0; column < width; ++column)
        partial.jacobian(row, column) = rows[row].dx(column);
    }
    return Raw{width > columns ? restate_kinks(partial, piece_owners_, may_rise_) : partial,
               std::move(response.sizes)};
  } catch (const SimulationError& error) {
    const std::scoped_lock lock(mutex_);
    last_failure_ = error.what();
    return std::nullopt;
  }
}

std::string ScaledGoal::last_failure() const {
  const std::scoped_lock lock(mutex_);
  return last_failure_;
}

std::optional<ValueAndJacobian> ScaledGoal::respond(const Vector& point,
                                                    const ValueAndJacobian& outputs,
                                                    bool with_jacobian) const {
  const auto result = with_jacobian ? raw(point, outputs, space_->stretch(point))
                                    : raw(point, {outputs.values}, {});
  return scaled(result);
}

std::optional<ValueAndJacobian> ScaledGoal::scaled(const std::optional<Raw>& result) const {
  if (!result) return std::nullopt;
  const auto divide = scales_.cwiseInverse().asDiagonal();
  ValueAndJacobian response{result->sample.values.cwiseQuotient(scales_),
                            divide * result->sample.jacobian};
  if (!result->sample.epigraph) return response;
  Epigraph epigraph = *result->sample.epigraph;
  epigraph.rows_by_excess = divide * epigraph.rows_by_excess;
  response.epigraph = std::make_shared<Epigraph>(std::move(epigraph));
  return response;
}

VectorFunction ScaledGoal::at_fixed_design(const Vector& point, VectorFunction outputs) const {
  return [this, point, outputs = std::move(outputs)](const Vector& other, bool with_jacobian) {
    const std::optional<ValueAndJacobian> sample = outputs(other, with_jacobian);
    return sample
               ? scaled(raw(point, with_jacobian ? *sample : ValueAndJacobian{sample->values}, {}))
               : std::nullopt;
  };
}

VectorFunction ScaledGoal::after(VectorFunction outputs) const {
  return [this, outputs = std::move(outputs)](const Vector& point, bool with_jacobian) {
    const std::optional<ValueAndJacobian> sample = outputs(point, with_jacobian);
    return sample ? respond(point, *sample, with_jacobian) : std::nullopt;
  };
}

Vector ScaledGoal::output_weights(const Vector& point, const Vector& outputs,
                                  const Vector& multipliers) const {
  const auto count = outputs.size();
  const auto response = scaled(raw(point, {outputs, Matrix::Identity(count, count)}, {}));
  if (!response) return Vector::Ones(count);
  return with_pieces(*response).jacobian.topLeftCorner(multipliers.size(), count).transpose() *
         multipliers;
}

void ScaledGoal::calibrate(const VectorFunction& outputs, const std::vector<Vector>& points) {
  std::vector<double> costs;
  std::vector<std::vector<double>> sizes(form_.constraints.size());
  for (const Vector& point : points) {
    const std::optional<ValueAndJacobian> sample = outputs(point, false);
    const auto result = sample ? raw(point, {sample->values}, {}) : std::nullopt;
    if (!result) continue;
    costs.push_back(form_.cost(result->sample.values));
    for (std::size_t index = 0; index < sizes.size(); ++index)
      sizes[index].push_back(result->sides[index]);
  }
  if (costs.empty()) return;
  cost_spread_ = median(costs) - std::ranges::min(costs);
  for (int index = 0; index < std::ssize(sizes); ++index) {
    const std::optional<double>& limit = goal_->constraints()[index].limit;
    const double typical = median(sizes[index]);
    if (limit.value_or(0) > 0 || typical == 0) continue;
    if (limit) sensitivities_[index] = typical;
    scales_[form_.objective_count + index] = limit ? std::min(typical, 1.0) : typical;
  }
}

void ScaledGoal::note_sensitivities(const Vector& point, const ValueAndJacobian& outputs) {
  if (const auto result = raw(point, outputs, space_->stretch(point))) {
    sensitivities_ =
        result->sample.jacobian.bottomRows(sensitivities_.size()).cwiseAbs() * space_->reach(point);
  }
}

/// The constant side, or else the larger side. Against zero the tolerance is absolute, unless the
/// constraint changes by far less than 1. Where both sides vanish, as in x <= y at the origin, the
/// size is what a thousandth of each variable is worth.
Vector ScaledGoal::sizes_at(const Vector& point, const Vector& outputs) const {
  const auto result = raw(point, {outputs}, {});
  Vector sizes = scales_.tail(sensitivities_.size());
  for (int index = 0; result && index < sizes.size(); ++index) {
    const std::optional<double>& limit = goal_->constraints()[index].limit;
    const double side = result->sides[index];
    const double sensitivity = sensitivities_[index] > 0 ? sensitivities_[index] : sizes[index];
    if (!limit) {
      sizes[index] = std::max(side, 1e-3 * sensitivity);
    } else if (*limit > 0) {
      sizes[index] = *limit;
    } else {
      sizes[index] = std::min(1.0, std::max(side, sensitivity));
    }
    if (sizes[index] == 0) sizes[index] = scales_[form_.objective_count + index];
  }
  return sizes;
}

Vector ScaledGoal::scales_over_sizes(const Vector& point, const Vector& outputs) const {
  return scales_.tail(sensitivities_.size()).cwiseQuotient(sizes_at(point, outputs));
}

void ScaledGoal::rescale_at(const Vector& point, const Vector& outputs) {
  scales_.tail(sensitivities_.size()) = sizes_at(point, outputs);
}

Vector ScaledGoal::balance(const Vector& point, const Vector& outputs, double fraction) {
  const Vector before = scales_.tail(sensitivities_.size());
  const Vector wanted = sizes_at(point, outputs).cwiseMax(fraction * sensitivities_);
  const auto is_off = before.array() > 2 * wanted.array() || before.array() < wanted.array() / 4;
  scales_.tail(before.size()) = is_off.select(wanted, before);
  return scales_.tail(before.size()).cwiseQuotient(before);
}

}  // namespace fluxmap::optimizers
