#include "optimizers/driver/run.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/problem/goal.h"
#include "core/system/parallel.h"
#include "optimizers/subproblem/branch_and_bound.h"
#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/local_search.h"
#include "optimizers/numerics/stencil.h"

namespace fluxmap::optimizers {

Search::Search(const Problem& problem, Options options)
    : problem_(&problem),
      options_(std::move(options)),
      space_(problem.variables),
      responder_(*problem.goal, space_),
      verifier_({"verify", problem.levels.front().model}, space_, *problem.goal),
      tolerance_(
          options_.tolerance.value_or(std::max(problem.levels.front().model->accuracy(), 1e-6))) {
  for (const NamedModel& level : problem.levels) levels_.emplace_back(level, space_, *problem.goal);
  if (problem.coarse_variables) own_variables_.emplace(*problem.coarse_variables, problem);
  if (problem.refit) refit_.emplace(*problem.refit, problem);
}

std::vector<Function> Search::coarse_levels() {
  std::vector<Function> functions;
  for (auto level = levels_.begin() + 1; level != levels_.end(); ++level) {
    functions.emplace_back([&level = *level](const Vector& point, bool with_jacobian) {
      return level.sample(point, with_jacobian);
    });
  }
  return functions;
}

std::optional<Sample> Search::fine_outputs(const Vector& point, bool with_jacobian,
                                           bool with_gradient, bool central) {
  const Visit* centre = visit(point, with_gradient);
  if (centre == nullptr) return std::nullopt;
  if (!with_jacobian || centre->outputs.has_jacobian()) return centre->outputs;
  const Stencil stencil{fine().difference_step() * space_.reach(point), central};
  solve_ahead(first_choices(point, stencil), false);
  const Function values = [this](const Vector& near, bool) {
    return fine_outputs(near, false, false, false);
  };
  return with_differences(values, point, centre->outputs.values, stencil);
}

Subproblem Search::fine_problem(bool with_gradient, bool central) {
  const Function outputs = [=, this](const Vector& point, bool with_jacobian) {
    return fine_outputs(point, with_jacobian, with_gradient, central);
  };
  return {form(), responder_.after(outputs), Vector::Zero(space_.size()),
          Vector::Ones(space_.size()), tolerance_};
}

Ladder Search::ladder(const std::vector<Function>& levels) const {
  Ladder result{
      {}, options_.global_steps ? scattered_points() : std::vector<Vector>(), tolerance_ / 100};
  for (const Function& outputs : levels) {
    const Level& level = levels_.at(result.rungs.size() + 1);
    Subproblem& rung = result.rungs.emplace_back(subproblem(outputs));
    rung.noise = level.noise();
    rung.is_thread_safe = level.model().is_thread_safe();
  }
  return result;
}

Subproblem Search::subproblem(Function outputs) const {
  const double noise = coarse_noise();
  return {form(),
          responder_.after(std::move(outputs)),
          Vector::Zero(space_.size()),
          Vector::Ones(space_.size()),
          noise > 0 ? tolerance_ / 4 : std::min(tolerance_ / 10, 1e-9),
          noise,
          has_coarse() && levels_[1].model().is_thread_safe()};
}

std::vector<Vector> Search::scattered_points() const {
  return scatter(space_.size(), std::min(300, 30 + 15 * space_.size()), options_.seed);
}

bool Search::is_coarse_dear() const {
  return levels_.size() == 2 && !problem_->levels[1].derived_by.empty() &&
         levels_[1].model().offers_gradient();
}

Vector Search::descend_from_start() {
  Vector start = space_.start();
  const std::optional<Sample> first = coarse()(start, true);
  if (!first) return start;
  calibrate([&](const Vector& point, bool) {
    return std::optional(Sample{first->values + first->jacobian * (point - start)});
  });
  const std::optional<Candidate> best = solve_locally(subproblem(coarse()), start);
  if (!best) return start;
  if (const auto outputs = coarse()(best->point, false))
    responder_.focus(best->point, outputs->values);
  return best->point;
}

Vector Search::coarse_optimum() {
  if (!coarse_optimum_) coarse_optimum_ = search_coarse_levels();
  return *coarse_optimum_;
}

Vector Search::search_coarse_levels() {
  if (!has_coarse()) return space_.start();
  if (is_coarse_dear()) return descend_from_start();
  Level& level = levels_.back();
  const bool is_noisy = !level.model().offers_gradient() && level.noise() > 0;
  if (is_noisy) level.measure_noise(space_.start());
  const std::vector<Vector> points = scattered_points();
  for_each_index(static_cast<int>(points.size()), level.model().is_thread_safe(),
                 [&](int index) { level.sample(points[index], false); });
  calibrate(coarse_levels().back());
  Ladder whole = ladder();
  if (!options_.global_steps && whole.rungs.size() > 1)
    whole.rungs.erase(whole.rungs.begin(), whole.rungs.end() - 1);
  whole.scattered = points;
  auto best = whole.rungs.size() > 1
                  ? whole.solve(space_.start())
                  : solve_globally(whole.rungs.front(), space_.start(), points, &runners_up_);
  if (!best) {
    const std::string cause = level.last_failure();
    throw Stop{{Status::failed,
                fmt::format("the model '{}' failed wherever it was tried: {}", level.name(),
                            cause.empty() ? responder_.last_failure() : cause)}};
  }
  if (is_noisy) level.measure_noise(best->point);
  if (whole.rungs.size() + 1 < levels_.size()) best = ladder().solve(best->point).value_or(*best);
  best = polished(*best);
  if (!space_.discrete_axes().empty())
    best = branch_and_bound(subproblem(coarse()), space_, best->point).value_or(*best);
  if (const auto outputs = coarse()(best->point, false))
    responder_.focus(best->point, outputs->values);
  return best->point;
}

Candidate Search::polished(Candidate optimum) {
  for (int restart = 0; coarse_noise() > 0 && restart < 8; ++restart) {
    const std::optional<Candidate> next = solve_locally(subproblem(coarse()), optimum.point);
    if (!next || !next->is_better_than(optimum)) break;
    const double gain = std::exchange(optimum, *next).cost - next->cost;
    if (std::abs(gain) < tolerance_ / 4 * std::abs(optimum.cost)) break;
  }
  return optimum;
}

double Search::accuracy() const { return std::min(tolerance_, fine().model().accuracy()); }

/// A solver that stops at some accuracy leaves a trace of that in its outputs, whatever it says.
double Search::fine_noise() const {
  return std::max({least_noise_, fine().noise(), 1e-3 * accuracy()});
}

bool Search::raise_noise() {
  const double most = std::max(1e-6, fine().model().accuracy());
  if (noise() >= most) return false;
  least_noise_ = std::min(most, noise() * (is_noisy() ? 10 : 1e4));
  return true;
}

void Search::calibrate(const Function& outputs) {
  responder_.calibrate(outputs, scattered_points());
  is_calibrated_ = true;
}

Vector Search::balance(const Visit& visit, const Function& outputs) {
  // A noisy subproblem is solved only to the tolerance, which has to be that of the local sizes.
  if (form().constraints.empty() || coarse_noise() > 0)
    return responder_.balance(visit.point, visit.outputs.values, 0);
  if (const std::optional<Sample> here = outputs(visit.point, true))
    responder_.note_sensitivities(visit.point, *here);
  return responder_.balance(visit.point, visit.outputs.values, 0.1);
}

Vector Search::local_constraints(const Visit& visit) const {
  return responder_.respond(visit.point, visit.outputs, false)
      ->values.tail(form().constraints.size())
      .cwiseProduct(responder_.scales_over_sizes(visit.point, visit.outputs.values));
}

Candidate Search::judge(const Visit& visit) const {
  Candidate candidate = optimizers::judge(
      form(), visit.point, responder_.respond(visit.point, visit.outputs, false)->values, 0);
  candidate.feasible =
      candidate.feasible || form().worst_violation(local_constraints(visit)) <= tolerance_;
  return candidate;
}

double Search::clear_gain(double cost) const {
  return 10 * tolerance_ * (form().is_match ? 1 : std::abs(cost) + 1e-3 * responder_.cost_spread());
}

void Search::begin_next_start(Vector point, int further_budget) {
  start_at(std::move(point));
  *options_.max_fine += further_budget;
  first_visit_of_start_ = visits_.size();
}

const Verdict* Search::optimum_near(const Visit& visit) const {
  const auto found = std::ranges::find_if(optima_, [&](const Verdict& known) {
    const std::vector<int>& axes = space_.discrete_axes();
    return space_.distance(known.visit->point, visit.point) <= 0.03 &&
           known.visit->point(axes) == visit.point(axes) &&
           !judge(visit).is_better_than(judge(*known.visit));
  });
  return found != optima_.end() ? &*found : nullptr;
}

bool Search::meets_targets(const Candidate& candidate) const {
  const std::vector<double>& shares = goal().target_shares();
  return form().is_match && candidate.feasible &&
         (candidate.response.head(form().aims).cwiseAbs().array() <=
          tolerance_ * Vector::Map(shares.data(), form().aims).array())
             .all();
}

double Search::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
}

double Search::shown_cost(double cost) const {
  return goal().kind() == GoalText::Kind::maximize ? -cost : cost;
}

const Visit* Search::best_visit() const {
  const Visit* best = nullptr;
  Candidate so_far;
  for (const Visit& visit : visits_) {
    Candidate candidate = judge(visit);
    if (best != nullptr && !candidate.is_better_than(so_far)) continue;
    best = &visit;
    so_far = std::move(candidate);
  }
  return best;
}

Level* Search::derived_level() {
  return has_coarse() && levels_.size() == 2 && !problem_->levels[1].derived_by.empty()
             ? &levels_[1]
             : nullptr;
}

void Search::drop_derived_level(std::deque<Visit> visits, std::string remark) {
  has_dropped_coarse_ = true;
  if (!visits_.empty()) first_visit_ = visits_.front();
  remark_on_derived_level_ = std::move(remark);
  visits_on_other_meshes_.push_back(std::move(visits));
}

}  // namespace fluxmap::optimizers
