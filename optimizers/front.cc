#include "optimizers/front.h"

#include <fmt/format.h>

#include <algorithm>
#include <pagmo/utils/multi_objective.hpp>

#include "core/corners.h"
#include "core/goal.h"

namespace fluxmap::optimizers {
namespace {

std::vector<FrontPoint> unbeaten(const Problem& problem, std::vector<FrontPoint> points) {
  const auto losses = [&](const FrontPoint& point) { return as_losses(problem, point.objectives); };
  std::ranges::sort(points, {}, losses);
  std::vector<FrontPoint> front;
  for (FrontPoint& point : points) {
    const auto beats = [&](const FrontPoint& other) {
      return other.objectives == point.objectives ||
             pagmo::pareto_dominance(losses(other), losses(point));
    };
    if (std::ranges::none_of(front, beats)) front.push_back(std::move(point));
  }
  return front;
}

void add_point(const Problem& problem, const SolvedDesign& solved,
               std::vector<FrontPoint>& points) {
  const auto objectives = objectives_at(problem, solved);
  if (!objectives) return;
  points.push_back({*objectives, solved.design, solved.evaluation.outputs});
  keep_worst_corners(points.back().outputs, problem.goal.get(), solved.design);
}

Result front_among_visits(const Method& method, const Problem& problem, const Options& options) {
  std::vector<SolvedDesign> solved;
  Result result = run_method(method, problem, options, &solved);
  auto next = solved.begin();
  for (const Step& step : result.history) {
    if (!step.failure.empty()) continue;
    if (step.violation <= result.tolerance) add_point(problem, *next, result.front);
    ++next;
  }
  return result;
}

/// The epsilon-constraint method. Each search starts from all that the earlier ones have solved.
class FrontTracer {
 public:
  FrontTracer(const Method& method, const Problem& problem, const Options& options)
      : method_(&method), problem_(&problem), options_(&options) {}

  Result trace() {
    const int points = options_->front.points.value_or(10);
    std::optional<double> first;
    std::optional<double> last;
    if (options_->front.limits) {
      std::tie(first, last) = *options_->front.limits;
    } else {
      last = search(problem_->objectives[1].goal, "the second objective alone");
      if (last) first = search(problem_->goal, "the first objective alone");
    }
    // The optima of the objectives are the front's ends.
    const int ends = options_->front.limits ? 0 : 1;
    for (int point = ends; first && last && point < points - ends; ++point) {
      const double limit = std::lerp(*first, *last, point / (points - 1.0));
      search(problem_->limited_goal(limit), fmt::format("the limit {:g}", limit));
    }
    return conclude();
  }

 private:
  /// Returns the second objective at the optimum, if one is found.
  std::optional<double> search(const std::shared_ptr<const Goal>& goal, const std::string& name) {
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
    const std::size_t before = total_.front.size();
    add_point(*problem_, *std::ranges::find(solved_, result.design, &SolvedDesign::design),
              total_.front);
    if (total_.front.size() == before) return std::nullopt;
    const std::vector<double>& reached = total_.front.back().objectives;
    if (before == 0 || as_losses(*problem_, reached) < least_losses_) {
      least_losses_ = as_losses(*problem_, reached);
      show(result);
      total_.cost = reached.front();
    }
    return reached[1];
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
  std::vector<double> least_losses_;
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
  Result result = method.finds_front ? front_among_visits(method, problem, options)
                                     : FrontTracer(method, problem, options).trace();
  result.front = unbeaten(problem, std::move(result.front));
  for (const Objective& objective : problem.objectives) result.objectives.push_back(objective.text);
  return result;
}

}  // namespace fluxmap::optimizers
