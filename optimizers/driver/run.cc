#include "optimizers/driver/run.h"

#include <algorithm>
#include <utility>

#include "optimizers/numerics/stencil.h"
#include "optimizers/subproblem/global_search.h"

namespace fluxmap::optimizers {

Search::Search(const Problem& problem, Options options)
    : problem_(&problem),
      options_(std::move(options)),
      space_(problem.variables),
      responder_(*problem.goal, space_),
      criteria_(
          *problem.goal, responder_,
          options_.tolerance.value_or(std::max(problem.levels.front().model->accuracy(), 1e-6))),
      levels_(problem, space_, tolerance()),
      evaluations_(problem, options_, space_, responder_, criteria_, levels_.fine()) {}

std::optional<Sample> Search::fine_outputs(const Vector& point, bool with_jacobian,
                                           bool with_gradient, bool central) {
  const Visit* centre = evaluations_.visit(point, with_gradient);
  if (centre == nullptr) return std::nullopt;
  if (!with_jacobian || centre->outputs.has_jacobian()) return centre->outputs;
  const Stencil stencil{levels_.fine().difference_step() * space_.reach(point), central};
  evaluations_.solve_ahead(first_choices(point, stencil), false);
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
          Vector::Ones(space_.size()), tolerance()};
}

Ladder Search::ladder(const std::vector<Function>& functions) const {
  Ladder result{
      {}, options_.global_steps ? scattered_points() : std::vector<Vector>(), tolerance() / 100};
  for (const Function& outputs : functions) {
    const Level& level = levels_.all().at(result.rungs.size() + 1);
    Subproblem& rung = result.rungs.emplace_back(subproblem(outputs));
    rung.noise = level.noise();
    rung.is_thread_safe = level.model().is_thread_safe();
  }
  return result;
}

Subproblem Search::subproblem(Function outputs) const {
  const double noise = levels_.coarse_noise();
  return {form(),
          responder_.after(std::move(outputs)),
          Vector::Zero(space_.size()),
          Vector::Ones(space_.size()),
          noise > 0 ? tolerance() / 4 : std::min(tolerance() / 10, 1e-9),
          noise,
          levels_.has_coarse() && levels_.all()[1].model().is_thread_safe()};
}

std::vector<Vector> Search::scattered_points() const {
  return scatter(space_.size(), std::min(300, 30 + 15 * space_.size()), options_.seed);
}

void Search::calibrate(const Function& outputs) {
  responder_.calibrate(outputs, scattered_points());
  is_calibrated_ = true;
}

Vector Search::balance(const Visit& visit, const Function& outputs) {
  // A noisy subproblem is solved only to the tolerance, which has to be that of the local sizes.
  if (form().constraints.empty() || levels_.coarse_noise() > 0)
    return responder_.balance(visit.point, visit.outputs.values, 0);
  if (const std::optional<Sample> here = outputs(visit.point, true))
    responder_.note_sensitivities(visit.point, *here);
  return responder_.balance(visit.point, visit.outputs.values, 0.1);
}

void Search::drop_derived_level(std::deque<Visit> visits, std::string remark) {
  levels_.drop_coarse();
  if (!evaluations_.visits().empty()) dropped_level_.compared = evaluations_.visits().front();
  dropped_level_.remark = std::move(remark);
  evaluations_.add_other_mesh(std::move(visits));
}

}  // namespace fluxmap::optimizers
