// Enhanced collaborative optimisation (Roth and Kroo, 2008). The roles of CO are swapped. Each
// discipline minimises a model of the whole cost plus w |p_i - s|^2, under its own constraints and
// models of the others'. Their local variables follow in those models, as post-optimality analysis
// would have them. The system only seeks agreement, min sum |p_i - s|^2, so each target is the mean
// of its copies.

#include "optimizers/decomposition/surrogates.h"

namespace fluxmap::optimizers {
namespace {

class EnhancedCollaboration {
 public:
  explicit EnhancedCollaboration(CoupledProblem& problem)
      : problem_(&problem), surrogates_(problem), last_step_(0 * problem.start()) {}

  Cycle operator()() {
    const Vector targets = surrogates_.centre();
    const Axes all = problem_->variables() | problem_->couplings();
    const SearchBox box = problem_->box(all).near(targets, Vector::Constant(targets.size(), reach_),
                                                  problem_->variables());
    std::vector<Vector> copies(problem_->count());
    problem_->for_each_discipline([&](int index) {
      const Block own = sum_of(
          {surrogates_.quadratic(index), penalty_block(all, targets, quadratic_penalty(weight_))});
      copies[index] = point_or_end(minimise(own, targets, box));
    });
    Vector mean = 0 * targets;
    for (const Vector& copy : std::span(copies).subspan(1)) mean += copy / (problem_->count() - 1);

    // A large weight creeps, and with a small one the targets swing.
    auto rows = surrogates_.learn_at(mean);
    const Vector step = mean - targets;
    const bool swings = !rows || step.dot(last_step_) < -0.3 * last_step_.squaredNorm();
    weight_ = std::max(swings ? 3 * weight_ : weight_ / 2, 1e-6);
    reach_ = swings ? reach_ / 2 : std::min(1.5 * reach_, max_reach);
    last_step_ = step;
    if (rows) surrogates_.move_to(mean, std::move(*rows));
    return {surrogates_.centre(), problem_->mismatch(mean, copies),
            distance_between(mean, targets)};
  }

 private:
  static constexpr double max_reach = 0.3;

  CoupledProblem* problem_;
  Surrogates surrogates_;
  Vector last_step_;
  double weight_ = 1;
  /// How far the models are trusted.
  double reach_ = max_reach;
};

Cycles begin_eco(CoupledProblem& problem) { return EnhancedCollaboration(problem); }

}  // namespace

DistributedArchitecture eco_architecture() { return {"eco", begin_eco}; }

}  // namespace fluxmap::optimizers
