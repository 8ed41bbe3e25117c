#include "optimizers/responder.h"

#include <algorithm>
#include <utility>

#include "core/goal.h"

namespace fluxmap::optimizers {
namespace {

double median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace

Responder::Responder(const Goal& goal, const DesignSpace& space)
    : goal_(&goal), space_(&space), form_{goal.kind() == GoalText::Kind::match, goal.aim_count()} {
  for (const Goal::Constraint& constraint : goal.constraints()) {
    form_.constraints.push_back({constraint.equality, constraint.is_exact});
  }
  scales_ = Vector::Ones(form_.rows());
  for (int row = form_.aims; row < form_.rows(); ++row) {
    const double limit = goal.constraints()[row - form_.aims].limit.value_or(0);
    if (limit > 0) scales_[row] = limit;
  }
}

std::optional<Responder::Raw> Responder::raw(const Vector& point, const Sample& outputs,
                                             const Vector& stretch) const {
  const auto columns = static_cast<int>(outputs.jacobian.cols());
  std::vector<Dual> design;
  for (const double value : space_->design(point)) {
    const auto index = static_cast<int>(design.size());
    design.emplace_back(static_cast<int>(stretch.size()), value);
    if (stretch.size() > 0) design.back().fastAccessDx(index) = stretch[index];
  }
  std::vector<Dual> simulated;
  for (int row = 0; row < outputs.values.size(); ++row) {
    Dual& value = simulated.emplace_back(columns, outputs.values[row]);
    for (int column = 0; column < columns; ++column)
      value.fastAccessDx(column) = outputs.jacobian(row, column);
  }
  try {
    Goal::Response response = goal_->respond(design, simulated);
    Raw result{{Vector(form_.rows()), Matrix(form_.rows(), columns)}, std::move(response.sizes)};
    for (int row = 0; row < form_.rows(); ++row) {
      result.sample.values[row] = response.rows[row].val();
      for (int column = 0; column < columns; ++column) {
        result.sample.jacobian(row, column) = response.rows[row].dx(column);
      }
    }
    return result;
  } catch (const SimulationError& error) {
    const std::scoped_lock lock(mutex_);
    last_failure_ = error.what();
    return std::nullopt;
  }
}

std::string Responder::last_failure() const {
  const std::scoped_lock lock(mutex_);
  return last_failure_;
}

std::optional<Sample> Responder::respond(const Vector& point, const Sample& outputs,
                                         bool with_jacobian) const {
  const auto result = with_jacobian ? raw(point, outputs, space_->stretch(point))
                                    : raw(point, {outputs.values}, {});
  return scaled(result);
}

std::optional<Sample> Responder::scaled(const std::optional<Raw>& result) const {
  if (!result) return std::nullopt;
  return Sample{result->sample.values.cwiseQuotient(scales_),
                scales_.cwiseInverse().asDiagonal() * result->sample.jacobian};
}

Function Responder::at_fixed_design(const Vector& point, Function outputs) const {
  return [this, point, outputs = std::move(outputs)](const Vector& other, bool with_jacobian) {
    const std::optional<Sample> sample = outputs(other, with_jacobian);
    return sample ? scaled(raw(point, with_jacobian ? *sample : Sample{sample->values}, {}))
                  : std::nullopt;
  };
}

Function Responder::after(Function outputs) const {
  return [this, outputs = std::move(outputs)](const Vector& point, bool with_jacobian) {
    const std::optional<Sample> sample = outputs(point, with_jacobian);
    return sample ? respond(point, *sample, with_jacobian) : std::nullopt;
  };
}

Matrix Responder::by_outputs(const Vector& point, const Vector& outputs) const {
  const auto result = raw(point, {outputs, Matrix::Identity(outputs.size(), outputs.size())}, {});
  if (!result) return Matrix::Ones(form_.rows(), outputs.size());
  return scales_.cwiseInverse().asDiagonal() * result->sample.jacobian;
}

void Responder::calibrate(const Function& outputs, const std::vector<Vector>& points) {
  std::vector<double> costs;
  std::vector<std::vector<double>> sizes(form_.constraints.size());
  for (const Vector& point : points) {
    const std::optional<Sample> sample = outputs(point, false);
    const auto result = sample ? raw(point, {sample->values}, {}) : std::nullopt;
    if (!result) continue;
    costs.push_back(form_.cost(result->sample.values));
    for (std::size_t index = 0; index < sizes.size(); ++index)
      sizes[index].push_back(result->sizes[index]);
  }
  if (costs.empty()) return;
  cost_spread_ = median(costs) - std::ranges::min(costs);
  for (int index = 0; index < std::ssize(sizes); ++index) {
    const std::optional<double>& limit = goal_->constraints()[index].limit;
    const double typical = median(sizes[index]);
    if (limit.value_or(0) > 0 || typical == 0) continue;
    // Against a limit of zero the tolerance is absolute, unless the values themselves are small.
    scales_[form_.aims + index] = limit ? std::min(typical, 1.0) : typical;
  }
}

void Responder::focus(const Vector& point, const Vector& outputs) {
  const auto result = raw(point, {outputs}, {});
  for (int index = 0; result && index < std::ssize(form_.constraints); ++index) {
    double& scale = scales_[form_.aims + index];
    if (!goal_->constraints()[index].limit)
      scale = std::clamp(result->sizes[index], 1e-3 * scale, scale);
  }
}

}  // namespace fluxmap::optimizers
