// The epsilon-constraint method. Each point of the Pareto front solves min f1(x) subject to
// f2(x) <= epsilon, for a limit epsilon of its own.

#include "optimizers/multiobjective/front.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/problem/corners.h"
#include "core/problem/goal.h"

namespace fluxmap::optimizers {
namespace {

/// Differences within `tolerance` of each objective's range count as ties.
std::vector<FrontPoint> nondominated(const Problem& problem, std::vector<FrontPoint> points,
                                     double tolerance) {
  const auto losses = [&](const FrontPoint& point) { return as_losses(problem, point.objectives); };
  std::ranges::sort(points, {}, losses);
  Matrix all(std::ssize(problem.objectives), std::ssize(points));
  for (int index = 0; index < all.cols(); ++index)
    all.col(index) = Vector::Map(losses(points[index]).data(), all.rows());
  if (points.empty()) return points;
  const Vector ties = tolerance * (all.rowwise().maxCoeff() - all.rowwise().minCoeff());
  std::vector<int> kept;
  const auto beats = [&](int winner, int loser) {
    return (all.col(winner).array() <= (all.col(loser) + ties).array()).all();
  };
  for (int index = 0; index < all.cols(); ++index) {
    if (std::ranges::any_of(kept, [&](int other) { return beats(other, index); })) continue;
    std::erase_if(kept, [&](int other) { return beats(index, other); });
    kept.push_back(index);
  }
  std::vector<FrontPoint> front;
  front.reserve(kept.size());
  for (const int index : kept) front.push_back(std::move(points[index]));
  return front;
}

void add_point(const Problem& problem, const SolvedDesign& solved,
               std::vector<FrontPoint>& points) {
  const auto objectives = objectives_at(problem, solved);
  if (!objectives) return;
  points.push_back({*objectives, solved.design, solved.evaluation.outputs});
  keep_worst_corners(points.back().outputs, problem.goal.get(), solved.design);
}

Result front_among_evaluations(const Method& method, const Problem& problem,
                               const Options& options) {
  std::vector<SolvedDesign> solved;
  Result result = run_method(method, problem, options, &solved);
  auto next = solved.begin();
  for (const Step& step : result.history) {
    if (!step.failure.empty()) continue;
    if (step.violation <= result.tolerance) add_point(problem, *next, result.front);
    ++next;
  }
  result.front = nondominated(problem, std::move(result.front), 0);
  return result;
}

/// One search for each point. Each starts from all that the earlier ones have solved.
class EpsilonConstraintMethod {
 public:
  EpsilonConstraintMethod(const Method& method, const Problem& problem, const Options& options)
      : method_(&method), problem_(&problem), options_(&options) {}

  Result trace() {
    const int points = options_->front.points.value_or(10);
    if (options_->front.limits) {
      trace_limits(points);
    } else {
      trace_between_ends(points);
    }
    return conclude();
  }

 private:
  using Pair = Eigen::Vector2d;

  /// The epsilon-constraint method.
  void trace_limits(int points) {
    const auto [first, last] = *options_->front.limits;
    for (int point = 0; point < points; ++point) {
      const double limit = std::lerp(first, last, point / (points - 1.0));
      keep(run(problem_->limited_goal(limit), fmt::format("the limit {:g}", limit)));
    }
  }

  /// With the ends at (0, 1) and (1, 0), each point minimises the larger of its two distances from
  /// a point on the line between them (Pascoletti and Serafini, 1984). Gaps along a connected front
  /// then differ by a factor of sqrt(2) at most, whatever its shape.
  void trace_between_ends(int points) {
    std::optional<Result> last = run(problem_->objectives[1].goal, "the second objective alone");
    std::optional<Result> first;
    if (last) first = run(problem_->goal, "the first objective alone");
    if (first && are_apart(*first, *last)) {
      first = undominated_end(*first, *last, 0);
      last = undominated_end(*last, *first, 1);
    }
    keep(last);
    keep(first);
    if (!first || !are_apart(*first, *last)) return;
    const Pair start = objectives_of(*first);
    const Pair span = objectives_of(*last) - start;
    for (int point = 1; point < points - 1; ++point) {
      const double fraction = point / (points - 1.0);
      // The 1 gives the cost a size for the tolerance to refer to.
      const std::vector<Blend> distances{{1 / span[0], 0, 1 - start[0] / span[0] - fraction},
                                         {0, -1 / span[1], 1 + start[1] / span[1] + fraction}};
      keep(run(problem_->blended_goal(distances), fmt::format("point {}", point + 1)));
    }
  }

  [[nodiscard]] const SolvedDesign& solved_of(const Result& result) const {
    return *std::ranges::find(solved_, result.design, &SolvedDesign::design);
  }
  [[nodiscard]] Pair objectives_of(const Result& result) const {
    return Pair(objectives_at(*problem_, solved_of(result))->data());
  }
  /// Whether each is clearly the better in its own objective.
  [[nodiscard]] bool are_apart(const Result& first, const Result& last) const {
    const auto losses = [&](const Result& result) {
      return Pair(as_losses(*problem_, *objectives_at(*problem_, solved_of(result))).data());
    };
    const Pair lead = (losses(last) - losses(first)).cwiseProduct(Pair(1, -1));
    return (lead.array() > total_.tolerance * losses(first).array().abs()).all();
  }

  /// Where an objective's optimum leaves freedom, a small fraction of the other one takes it up.
  Result undominated_end(const Result& end, const Result& other_end, int own) {
    const double fraction = std::sqrt(total_.tolerance);
    const Pair start = objectives_of(end);
    const Pair span = objectives_of(other_end) - start;
    Pair weights = span.cwiseInverse();
    weights[1 - own] *= -fraction;
    const std::optional<Result> restart_until_stationary =
        run(problem_->blended_goal({{weights[0], weights[1], 1 - weights.dot(start)}}),
            "an end of the front");
    if (!restart_until_stationary) return end;
    // Along a smooth front the gain is 2 / share times the loss.
    const Pair moved = (objectives_of(*restart_until_stationary) - start).cwiseQuotient(span);
    return moved[1 - own] > std::max(3 * moved[own] / fraction, 10 * total_.tolerance)
               ? *restart_until_stationary
               : end;
  }

  void keep(const std::optional<Result>& result) {
    if (!result) return;
    add_point(*problem_, solved_of(*result), total_.front);
    kept_.push_back(*result);
  }

  /// Nothing unless it converges.
  std::optional<Result> run(const std::shared_ptr<const Goal>& goal, const std::string& name) {
    const long spent = total_.evaluations.empty() ? 0 : total_.evaluations.front().second;
    if (total_.is_interrupted) return std::nullopt;
    Options options = *options_;
    options.good_enough.reset();
    if (options.max_fine)
      *options.max_fine -= static_cast<int>(std::min<long>(spent - inherited_, *options.max_fine));
    options.on_step = [&](Step step) {
      step.number += static_cast<int>(spent);
      total_.history.push_back(step);
      if (options_->on_step) options_->on_step(step);
    };
    Problem problem = *problem_;
    problem.goal = goal;
    if (searches_++ > 0) problem.inherited.clear();
    inherited_ += std::ssize(problem.inherited);
    problem.lent = solved_;
    const Result result = run_method(*method_, problem, options, &solved_);
    add_counts(result);
    if (result.status != Status::converged) {
      if (shortfalls_.empty() || result.status == Status::failed) total_.status = result.status;
      if (shortfalls_.size() < 3)
        shortfalls_.push_back(fmt::format("at {}, {}", name, result.reason));
      if (total_.design.empty()) show(result);
      return std::nullopt;
    }
    return objectives_at(*problem_, solved_of(result)) ? std::optional(result) : std::nullopt;
  }

  void show(const Result& result) {
    total_.feasible = result.feasible;
    total_.cost = result.cost;
    total_.design = result.design;
    total_.outputs = result.outputs;
    total_.constraints = result.constraints;
    total_.derived = result.derived;
  }

  void add_counts(const Result& result) {
    total_.method = result.method;
    total_.tolerance = result.tolerance;
    total_.evaluations.resize(std::max(total_.evaluations.size(), result.evaluations.size()));
    for (std::size_t level = 0; level < result.evaluations.size(); ++level) {
      total_.evaluations[level].first = result.evaluations[level].first;
      total_.evaluations[level].second += result.evaluations[level].second;
    }
    for (const auto& [name, count] : result.disciplines) total_.disciplines[name] += count;
    for (const std::string& warning : result.warnings) {
      if (std::ranges::count(total_.warnings, warning) == 0) total_.warnings.push_back(warning);
    }
    total_.equivalent_evaluations += result.equivalent_evaluations;
    total_.seconds += result.seconds;
    total_.recalled += result.recalled;
    total_.is_interrupted |= result.is_interrupted;
  }

  Result conclude() {
    total_.front = nondominated(*problem_, std::move(total_.front), total_.tolerance);
    if (!total_.front.empty()) {
      show(*std::ranges::find(kept_, total_.front.front().design, &Result::design));
      total_.cost = total_.front.front().objectives.front();
    }
    total_.reason =
        shortfalls_.empty()
            ? fmt::format("each of {} searches along the front has converged", searches_)
            : fmt::format("the front is not whole: {}", fmt::join(shortfalls_, "; "));
    return total_;
  }

  const Method* method_;
  const Problem* problem_;
  const Options* options_;
  Result total_{Status::converged};
  std::vector<SolvedDesign> solved_;
  std::vector<Result> kept_;
  std::vector<std::string> shortfalls_;
  int searches_ = 0;
  long inherited_ = 0;
};

}  // namespace

std::optional<std::vector<double>> objectives_at(const Problem& problem,
                                                 const SolvedDesign& solved) {
  std::vector<double> values;
  for (const Objective& objective : problem.objectives) {
    const auto simulated = objective.goal->gather(solved.evaluation.outputs);
    try {
      if (simulated) values.push_back(objective.goal->cost(solved.design, *simulated));
    } catch (const SimulationError&) {
      return std::nullopt;
    }
  }
  return values.size() == problem.objectives.size() ? std::optional(values) : std::nullopt;
}

std::vector<double> as_losses(const Problem& problem, std::vector<double> objectives) {
  for (std::size_t index = 0; index < objectives.size(); ++index) {
    if (problem.objectives[index].goal->kind() == GoalText::Kind::maximize) objectives[index] *= -1;
  }
  return objectives;
}

Result find_front(const Method& method, const Problem& problem, const Options& options) {
  if (!method.finds_front && problem.objectives.size() > 2) {
    throw InputError(
        {.key = "--method"},
        fmt::format("{} traces the front of two objectives, not more. Use nsga2", options.method));
  }
  Result result = method.finds_front ? front_among_evaluations(method, problem, options)
                                     : EpsilonConstraintMethod(method, problem, options).trace();
  for (const Objective& objective : problem.objectives) result.objectives.push_back(objective.text);
  return result;
}

}  // namespace fluxmap::optimizers
