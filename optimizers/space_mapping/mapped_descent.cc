#include "optimizers/space_mapping/mapped_descent.h"

#include "optimizers/subproblem/global_search.h"
#include "optimizers/subproblem/trust_region.h"
#include "optimizers/surrogate/correction.h"

namespace fluxmap::optimizers {
namespace {

class MappedDescent {
 public:
  MappedDescent(OptimizationRun& run, Formulation formulate)
      : run_(&run), formulate_(formulate), iteration_(run, true), mapping_(run) {}

  Termination run() {
    Iterate best = descend();
    Termination termination = iteration_.termination();
    if (!run_->options().global_steps) return termination;
    for (const Vector& start : latin_hypercube(run_->space().size(), 6, run_->options().seed)) {
      iteration_.move_to(start);
      const Iterate other = descend();
      if (!other.feasible || (best.feasible && other.cost > best.cost - 10 * run_->tolerance()))
        continue;
      best = other;
      termination = iteration_.termination();
    }
    return termination;
  }

 private:
  Iterate descend() {
    TrustRegion region(0.25);
    for (Observation centre = extract();;) {
      const Correction correction(centre, extractions_, Vector::Ones(centre.fine.size()));
      const VectorFunction approximate = [&](const Vector& point, bool with_jacobian) {
        return correction.apply(point, mapping_.nominal(point), with_jacobian);
      };
      const auto within_region = [&](const Subproblem& problem) {
        return problem.near(centre.point, region.radius());
      };
      MultilevelSubproblem multilevel = formulate_(mapping_, approximate).restated(within_region);
      multilevel.scattered.clear();
      Iterate now = judge_at(centre);
      const Iterate planned = multilevel.solve(centre.point).value_or(now);
      const FineEvaluation& before = iteration_.fine_point();
      if (!iteration_.advance(planned.point)) return now;
      const Observation there = extract();
      const Iterate reached = judge_at(there);
      region.prepare(now, planned, !now.feasible && !planned.feasible, 2 * std::abs(now.cost),
                     run_->tolerance());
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
    const ValueAndJacobian found = mapping_.extract(iteration_.fine_point());
    const ValueAndJacobian nominal = mapping_.nominal(point);
    const double noise = std::max(run_->levels().fine().noise(), 1e-10);
    for (int axis = 0; axis < found.jacobian.cols(); ++axis) {
      extractions_.push_back({point, Vector::Unit(point.size(), axis), found.jacobian.col(axis),
                              nominal.jacobian.col(axis), noise});
    }
    return extractions_.emplace_back(Observation{point, {}, found.values, nominal.values, noise});
  }

  [[nodiscard]] Iterate judge_at(const Observation& seen) const {
    const ValueAndJacobian constant{seen.fine, Matrix::Zero(seen.fine.size(), seen.point.size())};
    const Subproblem problem =
        formulate_(mapping_, linearisation(seen.point, constant)).levels.front();
    const auto response = problem.respond(seen.point, false);
    if (!response) point_of(std::nullopt);
    return judge(problem.form, seen.point, response->values, run_->tolerance());
  }

  OptimizationRun* run_;
  Formulation formulate_;
  Iteration iteration_;
  SpaceMapping mapping_;
  std::vector<Observation> extractions_;
};

}  // namespace

Termination minimise_over_mapping(OptimizationRun& run, Formulation formulate) {
  return MappedDescent(run, formulate).run();
}

}  // namespace fluxmap::optimizers
