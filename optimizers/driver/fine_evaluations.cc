#include "optimizers/driver/fine_evaluations.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "optimizers/subproblem/global_search.h"

namespace fluxmap::optimizers {

namespace {

/// The weights have no rational ratios, so that the points of a grid all differ in it.
double projection_of(const Vector& point) {
  double sum = 0;
  for (int axis = 0; axis < point.size(); ++axis) sum += std::sin(axis + 1) * point[axis];
  return std::isnan(sum) ? 0 : sum / static_cast<double>(point.size() + 1);
}

}  // namespace

const FineEvaluation* FineEvaluations::find_cached(const Vector& point) const {
  // An inherited point has been rounded on its way to a design and back.
  const double rounding = has_inherited() ? 1e-14 : 0;
  const double projection = projection_of(point);
  std::size_t first = fine_points_.size();
  for (auto near = by_projection_.lower_bound(projection - 2 * rounding);
       near != by_projection_.end() && near->first <= projection + 2 * rounding; ++near) {
    if (((fine_points_[near->second].point - point).array().abs() <= rounding).all())
      first = std::min(first, near->second);
  }
  return first < fine_points_.size() ? &fine_points_[first] : nullptr;
}

const FineEvaluation& FineEvaluations::cache(FineEvaluation fine_point) {
  by_projection_.emplace(projection_of(fine_point.point), fine_points_.size());
  return fine_points_.emplace_back(std::move(fine_point));
}

long FineEvaluations::budget_left() const {
  return *options_->max_fine + inherited_count_ - fine_->count();
}

void FineEvaluations::evaluate_batch(std::span<const Vector> points, bool with_gradient) {
  std::vector<Vector> unknown;
  for (const Vector& wanted : points) {
    const Vector point = space_->rounded(wanted);
    if (std::ssize(unknown) < budget_left() && find_cached(point) == nullptr &&
        std::ranges::count(unknown, point) +
                std::ranges::count(ahead_, point, &Level::Record::point) ==
            0)
      unknown.push_back(point);
  }
  std::ranges::move(fine_->solve_all(unknown, with_gradient), std::back_inserter(ahead_));
}

const FineEvaluation* FineEvaluations::evaluate_fine(const Vector& wanted, bool with_gradient) {
  const Vector point = space_->rounded(wanted);
  if (const FineEvaluation* earlier = find_cached(point)) return earlier;
  evaluate_batch({&point, 1}, with_gradient);
  const auto ready = std::ranges::find(ahead_, point, &Level::Record::point);
  if (ready == ahead_.end()) {
    throw Terminate{
        {Status::budget, fmt::format("the budget of {} fine evaluations is spent. Raise "
                                     "--max-fine to go on",
                                     *options_->max_fine)}};
  }
  Level::Record record = std::move(*ready);
  ahead_.erase(ready);
  const FineEvaluation* there = take_in(std::move(record));
  failures_in_a_row_ = there == nullptr ? failures_in_a_row_ + 1 : 0;
  if (failures_in_a_row_ >= max_failures_in_a_row) {
    throw Terminate{
        {Status::failed, fmt::format("the model '{}' failed {} times in a row: {}", fine_->name(),
                                     failures_in_a_row_, causes_of_failures())}};
  }
  if (there == nullptr) return nullptr;
  const Iterate reached = criteria_->judge(*there);
  if (criteria_->meets_targets(reached))
    throw Terminate{{Status::converged, "every output meets its target", there, {}, true}};
  if (options_->good_enough && reached.feasible &&
      reached.cost <= criteria_->shown_cost(*options_->good_enough)) {
    throw Terminate{{Status::converged,
                     "the cost is as good as `good_enough` asks; it need not be optimal",
                     there,
                     {},
                     true}};
  }
  return there;
}

const FineEvaluation* FineEvaluations::take_in(Level::Record record) {
  if (record.outputs && !scaled_goal_->respond(record.point, *record.outputs, false))
    record.evaluation.failure = scaled_goal_->last_failure();
  if (record.evaluation.failure) {
    record_step(record.point, nullptr, record.evaluation);
    return nullptr;
  }
  const FineEvaluation& there =
      cache({record.point, std::move(*record.outputs), std::move(record.evaluation)});
  record_step(there.point, &there, there.evaluation);
  return &there;
}

std::string FineEvaluations::causes_of_failures() const {
  std::map<std::string, int> counts;
  for (const Step& step : std::span(history_).last(failures_in_a_row_)) ++counts[step.failure];
  std::vector<std::string> causes;
  causes.reserve(counts.size());
  for (const auto& [cause, count] : counts)
    causes.push_back(count > 1 ? fmt::format("{} ({} times)", cause, count) : cause);
  return fmt::format("{}", fmt::join(causes, "; "));
}

const FineEvaluation& FineEvaluations::evaluate_first(const Vector& point, bool with_gradient) {
  std::vector<Vector> tries{point};
  if (point != space_->start()) {
    for (const double fraction : {0.05, 0.2, 0.5, 1.0})
      tries.emplace_back(point + fraction * (space_->start() - point));
  }
  const std::vector<Vector> others =
      latin_hypercube(space_->size(), max_failures_in_a_row, options_->seed);
  for (std::size_t attempt = 0;; ++attempt) {
    const Vector& other = others[attempt % others.size()];
    const double fraction = std::min(1.0, 0.1 * static_cast<double>(attempt));
    const Vector next =
        attempt < tries.size() ? tries[attempt] : Vector(point + fraction * (other - point));
    if (const FineEvaluation* first = evaluate_fine(next, with_gradient)) return *first;
  }
}

const FineEvaluation* FineEvaluations::inherit() {
  if (!history_.empty() || !fine_points_.empty()) return nullptr;
  for (const SolvedDesign& solved : problem_->lent.value_or(std::vector<SolvedDesign>())) {
    Level::Record record = fine_->read(solved);
    if (record.outputs && scaled_goal_->respond(record.point, *record.outputs, false))
      cache({record.point, *record.outputs, record.evaluation});
  }
  for (const SolvedDesign& solved : problem_->inherited) {
    inherited_count_ += solved.evaluation.solves;
    take_in(fine_->adopt(solved));
  }
  return best_evaluation();
}

const FineEvaluation* FineEvaluations::best_evaluation() const {
  const FineEvaluation* best = nullptr;
  Iterate so_far;
  for (const FineEvaluation& fine_point : fine_points_) {
    Iterate candidate = criteria_->judge(fine_point);
    if (best != nullptr && !candidate.is_better_than(so_far)) continue;
    best = &fine_point;
    so_far = std::move(candidate);
  }
  return best;
}

double FineEvaluations::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
}

void FineEvaluations::record_step(const Vector& point, const FineEvaluation* fine_point,
                                  const Evaluation& evaluation) {
  Step step{(history_.empty() ? 0 : history_.back().number) + evaluation.solves,
            space_->design(point)};
  if (fine_point != nullptr) {
    const Iterate candidate = criteria_->judge(*fine_point);
    step.cost = criteria_->shown_cost(candidate.cost);
    step.violation =
        scaled_goal_->form().worst_violation(criteria_->local_constraints(*fine_point));
  }
  if (!history_.empty()) step.length = (point - last_point_).lpNorm<Eigen::Infinity>();
  step.seconds = seconds();
  step.failure = evaluation.failure.value_or("");
  step.is_recalled = evaluation.recalled_seconds.has_value();
  step.most_left = static_cast<int>(std::max(budget_left(), 0L));
  last_point_ = point;
  history_.push_back(step);
  history_.back().likely_left = std::min(step.most_left, likely_evaluations_left());
  if (options_->on_step) options_->on_step(history_.back());
}

/// From how fast the steps have shrunk. Until that shows, a few evaluations for each variable.
int FineEvaluations::likely_evaluations_left() const {
  // A long run looks back a hundred times as its history doubles, and counts down in between.
  if (history_.size() % (1 + std::bit_floor(history_.size()) / 128) != 0)
    return std::max(1, history_[history_.size() - 2].likely_left - 1);
  const int window = static_cast<int>(history_.size() - 1) / 2;
  const auto longest = [](std::span<const Step> steps) {
    return std::ranges::max_element(steps, {}, &Step::length)->length;
  };
  const int usual = fine_->model().offers_gradient() ? 4 : 3 * (space_->size() + 1);
  if (window == 0) return usual;
  const double earlier = longest(std::span(history_).first(window + 1));
  const double lately = longest(std::span(history_).last(window));
  if (!(lately > 0 && lately < 0.8 * earlier)) return std::max(usual, window);
  const double windows = std::log(criteria_->tolerance() / lately) / std::log(lately / earlier);
  return std::max(1, static_cast<int>(window * std::min(windows, 4.0)));
}

}  // namespace fluxmap::optimizers
