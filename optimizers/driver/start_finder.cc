#include "optimizers/driver/start_finder.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/system/parallel.h"
#include "optimizers/driver/run.h"
#include "optimizers/subproblem/branch_and_bound.h"
#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {

Vector StartFinder::descend_from_start() {
  Vector start = search_->space().start();
  const std::optional<Sample> first = search_->levels().coarse()(start, true);
  if (!first) return start;
  search_->calibrate([&](const Vector& point, bool) {
    return std::optional(Sample{first->values + first->jacobian * (point - start)});
  });
  const std::optional<Candidate> best =
      solve_locally(search_->subproblem(search_->levels().coarse()), start);
  if (!best) return start;
  if (const auto outputs = search_->levels().coarse()(best->point, false))
    search_->focus(best->point, outputs->values);
  return best->point;
}

Vector StartFinder::coarse_optimum() {
  if (!coarse_optimum_) coarse_optimum_ = search_coarse_levels();
  return *coarse_optimum_;
}

Vector StartFinder::search_coarse_levels() {
  if (!search_->levels().has_coarse()) return search_->space().start();
  if (search_->levels().is_coarse_dear()) return descend_from_start();
  Level& level = search_->levels().coarsest();
  const bool is_noisy = !level.model().offers_gradient() && level.noise() > 0;
  if (is_noisy) level.measure_noise(search_->space().start());
  const std::vector<Vector> points = search_->scattered_points();
  for_each_index(static_cast<int>(points.size()), level.model().is_thread_safe(),
                 [&](int index) { level.sample(points[index], false); });
  search_->calibrate(search_->levels().coarse_levels().back());
  Ladder whole = search_->ladder();
  if (!search_->options().global_steps && whole.rungs.size() > 1)
    whole.rungs.erase(whole.rungs.begin(), whole.rungs.end() - 1);
  whole.scattered = points;
  auto best = whole.rungs.size() > 1 ? whole.solve(search_->space().start())
                                     : solve_globally(whole.rungs.front(), search_->space().start(),
                                                      points, &runners_up_);
  if (!best) {
    const std::string cause = level.last_failure();
    throw Stop{{Status::failed,
                fmt::format("the model '{}' failed wherever it was tried: {}", level.name(),
                            cause.empty() ? search_->responder().last_failure() : cause)}};
  }
  if (is_noisy) level.measure_noise(best->point);
  if (whole.rungs.size() + 1 < search_->levels().all().size())
    best = search_->ladder().solve(best->point).value_or(*best);
  best = polished(*best);
  if (!search_->space().discrete_axes().empty())
    best = branch_and_bound(search_->subproblem(search_->levels().coarse()), search_->space(),
                            best->point)
               .value_or(*best);
  if (const auto outputs = search_->levels().coarse()(best->point, false))
    search_->focus(best->point, outputs->values);
  return best->point;
}

Candidate StartFinder::polished(Candidate optimum) {
  for (int restart = 0; search_->levels().coarse_noise() > 0 && restart < 8; ++restart) {
    const std::optional<Candidate> next =
        solve_locally(search_->subproblem(search_->levels().coarse()), optimum.point);
    if (!next || !next->is_better_than(optimum)) break;
    const double gain = std::exchange(optimum, *next).cost - next->cost;
    if (std::abs(gain) < search_->tolerance() / 4 * std::abs(optimum.cost)) break;
  }
  return optimum;
}

const Verdict* StartFinder::optimum_near(const Visit& visit) const {
  const auto found = std::ranges::find_if(optima_, [&](const Verdict& known) {
    const std::vector<int>& axes = search_->space().discrete_axes();
    return search_->space().distance(known.visit->point, visit.point) <= 0.03 &&
           known.visit->point(axes) == visit.point(axes) &&
           !search_->judge(visit).is_better_than(search_->judge(*known.visit));
  });
  return found != optima_.end() ? &*found : nullptr;
}

const Visit& StartFinder::visit_start(bool with_gradient) {
  const Vector point = starting_point();
  if (const Visit* inherited = search_->evaluations().inherit()) return *inherited;
  return search_->evaluations().visit_first(point, with_gradient);
}

void StartFinder::begin_next_start(Vector point) {
  start_at(std::move(point));
  first_visit_of_start_ = search_->evaluations().visits().size();
}

void StartFinder::forget_optima() {
  optima_.clear();
  first_visit_of_start_ = 0;
}

}  // namespace fluxmap::optimizers
