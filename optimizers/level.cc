#include "optimizers/level.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/goal.h"

namespace fluxmap::optimizers {

Level::Level(NamedModel level, const DesignSpace& space, const Goal& goal)
    : level_(std::move(level)), space_(&space), goal_(&goal) {}

double Level::difference_step() const { return std::sqrt(std::max(model().noise(), 1e-14)); }

std::optional<Sample> Level::flatten(Evaluation& evaluation, const Vector& point) const {
  std::vector<double> values;
  std::vector<double> slopes;
  for (const auto& wanted : goal_->simulated()) {
    const Output* output = evaluation.find(wanted.name);
    if (output == nullptr || std::ssize(output->values) != wanted.count) {
      evaluation.failure =
          fmt::format("the model did not give {} value(s) for '{}'", wanted.count, wanted.name);
      return std::nullopt;
    }
    values.insert(values.end(), output->values.begin(), output->values.end());
    for (const auto& row : output->gradient) slopes.insert(slopes.end(), row.begin(), row.end());
  }
  Sample sample{Vector::Map(values.data(), std::ssize(values))};
  if (std::ssize(slopes) == sample.values.size() * point.size()) {
    sample.jacobian = Matrix::Map(slopes.data(), point.size(), sample.values.size()).transpose() *
                      space_->stretch(point).asDiagonal();
  }
  if (sample.values.allFinite() && sample.jacobian.allFinite()) return sample;
  evaluation.failure = "an output or its gradient is not finite";
  return std::nullopt;
}

Level::Record Level::solve(const Vector& point, bool with_gradient) {
  Record record{point, {}, std::nullopt, with_gradient};
  try {
    record.evaluation = level_.model->evaluate(
        space_->design(point), {.gradient = with_gradient && model().offers_gradient()});
  } catch (const SimulationError& error) {
    record.evaluation.failure = error.what();
  }
  count_ += record.evaluation.solves;
  if (!record.evaluation.failure) record.outputs = flatten(record.evaluation, point);
  if (record.evaluation.failure) last_failure_ = *record.evaluation.failure;
  return record;
}

std::optional<Sample> Level::sample(const Vector& point, bool with_jacobian) {
  constexpr std::size_t remembered = 400;
  auto known =
      std::ranges::find_if(recent_, [&](const Record& record) { return record.point == point; });
  if (known == recent_.end() ||
      (with_jacobian && model().offers_gradient() && !known->asked_for_gradient)) {
    if (recent_.size() == remembered) recent_.pop_back();
    recent_.push_front(solve(point, with_jacobian));
    recent_.front().evaluation = {};
    known = recent_.begin();
  }
  std::optional<Sample>& outputs = known->outputs;
  if (!outputs || !with_jacobian || outputs->has_jacobian()) return outputs;
  const auto jacobian =
      differences([&](const Vector& near, bool) { return solve(near, false).outputs; }, point,
                  outputs->values, difference_step() * space_->reach(point));
  if (!jacobian) return std::nullopt;
  outputs->jacobian = *jacobian;
  return outputs;
}

std::optional<Matrix> differences(const Function& function, const Vector& point,
                                  const Vector& values, const Vector& steps) {
  Matrix jacobian(values.size(), point.size());
  for (int column = 0; column < point.size(); ++column) {
    std::optional<Sample> near;
    for (const double step : {steps[column], -steps[column]}) {
      Vector moved = point;
      moved[column] += step;
      if (near || moved[column] < 0 || moved[column] > 1) continue;
      near = function(moved, false);
      if (near) jacobian.col(column) = (near->values - values) / step;
    }
    if (!near) return std::nullopt;
  }
  return jacobian;
}

}  // namespace fluxmap::optimizers
