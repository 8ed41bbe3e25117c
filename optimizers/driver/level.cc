#include "optimizers/driver/level.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "core/problem/goal.h"
#include "core/system/interrupt.h"
#include "core/system/parallel.h"
#include "optimizers/driver/interpolation.h"
#include "optimizers/numerics/stencil.h"

namespace fluxmap::optimizers {

Level::Level(NamedModel level, const DesignSpace& space, const Goal& goal)
    : level_(std::move(level)), space_(&space), goal_(&goal), noise_(level_.model->noise()) {}

double Level::difference_step() const { return std::sqrt(std::max(noise_, 1e-14)); }

std::string Level::last_failure() const {
  const std::scoped_lock lock(mutex_);
  return last_failure_;
}

/// Along a short line, the fourth differences of a smooth function vanish, and those of noise are
/// sqrt(70) times its size (More and Wild, 2011).
void Level::measure_noise(const Vector& point) {
  constexpr int points = 9;
  constexpr double spacing = 4e-3;
  Vector inwards = space_->reach(point);
  for (int axis = 0; axis < inwards.size(); ++axis)
    inwards[axis] *= (point[axis] < 0.5 ? 1 : -1) / std::sqrt(1.0 + axis);
  std::vector<std::optional<ValueAndJacobian>> line(points);
  for_each_index(points, model().is_thread_safe(), [&](int index) {
    line[index] = sample(point + spacing * index * inwards, false);
  });
  if (std::ranges::count(line, false, &std::optional<ValueAndJacobian>::has_value) > 0 ||
      line[0]->values.size() == 0)
    return;
  Matrix table(line[0]->values.size(), points);
  for (int index = 0; index < points; ++index) table.col(index) = line[index]->values;
  // Noise spoils a difference in proportion to the output's change, whatever the output's size.
  const Vector sizes =
      0.1 * table.col(0).cwiseAbs() +
      (table.rowwise().maxCoeff() - table.rowwise().minCoeff()) / (spacing * points);
  for (int order = 0; order < 4; ++order)
    table = (table.rightCols(table.cols() - 1) - table.leftCols(table.cols() - 1)).eval();
  const Vector jitters =
      table.rowwise().norm() / std::sqrt(70.0 * static_cast<double>(table.cols()));
  // The median, so that one noisy output of little weight does not lengthen the steps of all.
  Vector fractions = jitters.cwiseQuotient(sizes.cwiseMax(1e-300));
  std::sort(fractions.begin(), fractions.end());
  noise_ = std::clamp(fractions[fractions.size() / 2], 1e-2 * model().noise(), 3e-3);
  const std::scoped_lock lock(mutex_);
  std::erase_if(recent_, [](const Record& record) { return record.asked_for_gradient; });
}

std::optional<ValueAndJacobian> Level::flatten(Evaluation& evaluation, const Vector& point) const {
  std::vector<double> values;
  std::vector<double> gradients;
  for (const auto& wanted : goal_->simulated()) {
    const Output* output = evaluation.find(wanted.name);
    const auto given = output != nullptr ? std::ssize(output->values) : 0;
    if (given != wanted.count && given != wanted.count * goal_->corners()) {
      evaluation.failure =
          fmt::format("the model did not give {} value(s) for '{}'", wanted.count, wanted.name);
      return std::nullopt;
    }
    // A level without corners stands for all of them.
    for (auto done = 0L; done < wanted.count * goal_->corners(); done += given) {
      values.insert(values.end(), output->values.begin(), output->values.end());
      for (const auto& row : output->gradient)
        gradients.insert(gradients.end(), row.begin(), row.end());
    }
  }
  ValueAndJacobian sample{Vector::Map(values.data(), std::ssize(values))};
  if (std::ssize(gradients) == sample.values.size() * point.size()) {
    sample.jacobian =
        Matrix::Map(gradients.data(), point.size(), sample.values.size()).transpose() *
        space_->stretch(point).asDiagonal();
  }
  if (sample.values.allFinite() && sample.jacobian.allFinite()) return sample;
  evaluation.failure = "an output or its gradient is not finite";
  return std::nullopt;
}

Level::Record Level::solve(const Vector& point, const Request& request) {
  return solve_with(*level_.model, point, request);
}

std::vector<Level::Record> Level::solve_all(std::span<const Vector> points, bool with_gradient) {
  std::vector<Record> records(points.size());
  const bool steps_aside = level_.aside && level_.aside->is_thread_safe() && points.size() > 2;
  // The first takes the mesh along, so that the others start from one nearby.
  const int first = steps_aside ? 1 : 0;
  if (steps_aside) records[0] = solve(points[0], {with_gradient});
  Model& solver = steps_aside ? *level_.aside : *level_.model;
  for_each_index(static_cast<int>(points.size()) - first, solver.is_thread_safe(), [&](int index) {
    records[first + index] = solve_with(solver, points[first + index], {with_gradient});
  });
  return records;
}

Level::Record Level::adopt(const SolvedDesign& solved) { return take_in(read(solved), 0); }

Level::Record Level::read(const SolvedDesign& solved) const {
  Record record{inside_box(space_->point(solved.design)), solved.evaluation, std::nullopt, false};
  record.outputs = flatten(record.evaluation, record.point);
  return record;
}

Level::Record Level::solve_with(Model& solver, const Vector& point, Request request) {
  stop_if_interrupted();
  Record record{point, {}, std::nullopt, request.gradient};
  request.gradient &= solver.offers_gradient();
  const auto started = std::chrono::steady_clock::now();
  try {
    record.evaluation = solver.evaluate(space_->design(point), request);
  } catch (const SimulationError& error) {
    record.evaluation.failure = error.what();
  }
  return take_in(std::move(record),
                 std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
}

Level::Record Level::take_in(Record record, double seconds) {
  count_ += record.evaluation.solves;
  if (record.evaluation.recalled_seconds) recalled_ += record.evaluation.solves;
  seconds_ += record.evaluation.recalled_seconds.value_or(seconds);
  if (!record.evaluation.failure) record.outputs = flatten(record.evaluation, record.point);
  const std::scoped_lock lock(mutex_);
  if (record.evaluation.failure) last_failure_ = *record.evaluation.failure;
  add_discipline_counts(record.evaluation, disciplines_);
  return record;
}

std::optional<Level::Record> Level::recall(const Vector& point) const {
  const std::scoped_lock lock(mutex_);
  const auto known =
      std::ranges::find_if(recent_, [&](const Record& record) { return record.point == point; });
  return known == recent_.end() ? std::nullopt : std::optional(*known);
}

void Level::remember(const Record& record) {
  constexpr std::size_t remembered = 400;
  const std::scoped_lock lock(mutex_);
  if (recent_.size() == remembered) recent_.pop_back();
  recent_.push_front({record.point, {}, record.outputs, record.asked_for_gradient});
}

std::optional<ValueAndJacobian> Level::sample(const Vector& point, bool with_jacobian) {
  if (level_.takes_any_value || space_->discrete_axes().empty())
    return sample_as_it_is(point, with_jacobian);
  const VectorFunction listed = [this](const Vector& vertex, bool make_dual) {
    return sample_as_it_is(vertex, make_dual);
  };
  return interpolate_between_values(listed, *space_, point, with_jacobian);
}

std::optional<ValueAndJacobian> Level::sample_as_it_is(const Vector& point, bool with_jacobian) {
  std::optional<Record> record = recall(point);
  if (record && (!with_jacobian || record->asked_for_gradient)) return record->outputs;
  if (!record || model().offers_gradient()) record = solve(point, {with_jacobian});
  std::optional<ValueAndJacobian>& outputs = record->outputs;
  if (outputs && with_jacobian && !outputs->has_jacobian()) {
    // A noisy model needs long steps, over which its curvature would bias a one-sided difference.
    Stencil stencil{difference_step() * space_->reach(point), noise_ > 1e-7,
                    model().is_thread_safe()};
    if (!level_.takes_any_value) stencil.steps(space_->discrete_axes()).setZero();
    outputs = with_differences([this](const Vector& near, bool) { return solve(near, {}).outputs; },
                               point, outputs->values, stencil);
  }
  remember({point, {}, outputs, with_jacobian});
  return outputs;
}

}  // namespace fluxmap::optimizers
