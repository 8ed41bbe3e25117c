#include "optimizers/space_mapping/mapped_descent.h"

#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/trust_region.h"
#include "optimizers/surrogate/correction.h"

namespace fluxmap::optimizers {
namespace {

class MappedDescent {
 public:
  MappedDescent(Search& search, Formulation formulate)
      : search_(&search), formulate_(formulate), iteration_(search, true), mapping_(search) {}

  Verdict run() {
    Candidate best = descend();
    Verdict verdict = iteration_.verdict();
    if (!search_->options().global_steps) return verdict;
    for (const Vector& start : scatter(search_->space().size(), 6, search_->options().seed)) {
      iteration_.move_to(start);
      const Candidate other = descend();
      if (!other.feasible || (best.feasible && other.cost > best.cost - 10 * search_->tolerance()))
        continue;
      best = other;
      verdict = iteration_.verdict();
    }
    return verdict;
  }

 private:
  Candidate descend() {
    TrustRegion region(0.25);
    for (Observation centre = extract();;) {
      const Correction correction(centre, extractions_, Vector::Ones(centre.fine.size()));
      const Function approximate = [&](const Vector& point, bool with_jacobian) {
        return correction.apply(point, mapping_.nominal(point), with_jacobian);
      };
      const auto within_region = [&](const Subproblem& problem) {
        return problem.near(centre.point, region.radius());
      };
      Ladder ladder = formulate_(mapping_, approximate).restated(within_region);
      ladder.scattered.clear();
      Candidate now = judge_at(centre);
      const Candidate planned = ladder.solve(centre.point).value_or(now);
      const Visit& before = iteration_.visit();
      if (!iteration_.advance(planned.point)) return now;
      const Observation there = extract();
      const Candidate reached = judge_at(there);
      region.prepare(now, planned, !now.feasible && !planned.feasible, 2 * std::abs(now.cost),
                     search_->tolerance());
      if (region.judge(now, planned, &reached)) {
        centre = there;
      } else {
        iteration_.go_back_to(before);
      }
    }
  }

  /// Notes p at the present design, and returns the observation of its value.
  Observation extract() {
    const Vector& point = iteration_.point();
    const Sample found = mapping_.extract(iteration_.visit());
    const Sample nominal = mapping_.nominal(point);
    const double noise = std::max(search_->levels().fine().noise(), 1e-10);
    for (int axis = 0; axis < found.jacobian.cols(); ++axis) {
      extractions_.push_back({point, Vector::Unit(point.size(), axis), found.jacobian.col(axis),
                              nominal.jacobian.col(axis), noise});
    }
    return extractions_.emplace_back(Observation{point, {}, found.values, nominal.values, noise});
  }

  [[nodiscard]] Candidate judge_at(const Observation& seen) const {
    const Sample constant{seen.fine, Matrix::Zero(seen.fine.size(), seen.point.size())};
    const Subproblem problem =
        formulate_(mapping_, linearisation(seen.point, constant)).rungs.front();
    const auto response = problem.respond(seen.point, false);
    if (!response) point_of(std::nullopt);
    return judge(problem.form, seen.point, response->values, search_->tolerance());
  }

  Search* search_;
  Formulation formulate_;
  Iteration iteration_;
  SpaceMapping mapping_;
  std::vector<Observation> extractions_;
};

}  // namespace

Verdict minimise_over_mapping(Search& search, Formulation formulate) {
  return MappedDescent(search, formulate).run();
}

}  // namespace fluxmap::optimizers
