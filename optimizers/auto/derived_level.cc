// A derived level is only a few times cheaper than the fine one, so it cannot be optimised anew at
// every step. It serves as in nested iteration (Hackbusch, 1985): its optimum is the fine search's
// start, and its gradients give that search the curvature.

#include "optimizers/auto/derived_level.h"

#include <fmt/format.h>

namespace fluxmap::optimizers {
namespace {

/// Part of each evaluation's time does not fall with its size, and the fine search still has to
/// take a few. Without gradients it also has to learn the curvature anew.
double min_work_ratio(const FineEvaluation& fine) { return fine.outputs.has_jacobian() ? 2 : 4; }

/// A count, and not a time, so that a resumed run decides as the first one did.
double work_of(const Evaluation& evaluation) {
  // Reading a netlist and finding its operating point take about as long as so many points.
  constexpr double circuit_setup = 200;
  const std::map<std::string, long>& counts = evaluation.statistics;
  if (counts.contains("unknowns")) return static_cast<double>(counts.at("unknowns"));
  return circuit_setup +
         static_cast<double>(counts.contains(circuit_points) ? counts.at(circuit_points) : 0);
}

/// A level as the model of another search. The level counts its evaluations.
class LevelModel : public Model {
 public:
  LevelModel(Level& level, const DesignSpace& space, Level::Record first)
      : level_(&level), space_(&space), first_(std::move(first)) {}

  Evaluation evaluate(std::span<const double> design, const Request& request) override {
    const Vector point = inside_box(space_->point(design));
    if ((point - first_.point).norm() <= 1e-14) return first_.evaluation;
    return level_->solve(point, request).evaluation;
  }
  [[nodiscard]] bool offers_gradient() const override { return level_->model().offers_gradient(); }
  [[nodiscard]] bool is_thread_safe() const override { return level_->model().is_thread_safe(); }
  [[nodiscard]] double accuracy() const override { return level_->model().accuracy(); }
  [[nodiscard]] double noise() const override { return level_->model().noise(); }

 private:
  Level* level_;
  const DesignSpace* space_;
  Level::Record first_;
};

}  // namespace

void use_derived_level(OptimizationRun& run, const Method& method) {
  Level* level = run.levels().derived_level();
  if (level == nullptr) return;
  run.starts().start_at(run.space().start());
  const FineEvaluation& first = run.starts().evaluate_start(true);
  run.starts().start_at(first.point);
  // No coarser mesh saves half of one that refinement has not even doubled.
  const auto doublings = first.evaluation.statistics.find("doublings");
  if (run.evaluations().fine_points().size() > 1 ||
      (doublings != first.evaluation.statistics.end() && doublings->second == 0))
    return run.drop_derived_level({}, "");
  Level::Record rough = level->solve(first.point, {true});
  level->remember(rough);
  const double ratio = work_of(first.evaluation) / work_of(rough.evaluation);
  if (!rough.outputs || ratio < min_work_ratio(first))
    return run.drop_derived_level({}, ". That saves no time, so the run did without it");

  const Problem problem{
      run.problem().variables,
      {{level->name(), std::make_shared<LevelModel>(*level, run.space(), std::move(rough))}},
      run.problem().goal};
  if (first.outputs.has_jacobian()) run.calibrate(linearisation(first.point, first.outputs));
  // It is smooth well below its accuracy, and each step on it spares a dearer one.
  Options options{.tolerance = run.tolerance(),
                  .max_fine = default_budget(method, problem),
                  .seed = run.options().seed};
  OptimizationRun coarse(problem, options);
  coarse.starts().start_at(first.point);
  const Termination termination = run_to_termination(method, coarse);
  const FineEvaluation* end = termination.fine_point != nullptr
                                  ? termination.fine_point
                                  : coarse.evaluations().best_evaluation();
  if (end != nullptr && termination.status != Status::infeasible) run.starts().start_at(end->point);
  run.drop_derived_level(coarse.evaluations().fine_points(),
                         ". The fine search started at its optimum");
}

}  // namespace fluxmap::optimizers
