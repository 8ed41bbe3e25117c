// A derived level is only a few times cheaper than the fine one, so it cannot be optimised anew at
// every step. It serves as in nested iteration (Hackbusch, 1985): its optimum is the fine search's
// start, and its gradients give that search the curvature. One that has gradients where the fine
// level has none, as the tables of a transient, lends them: its quasi-Newton model about its
// optimum becomes the coarse model of the fine search.

#include "optimizers/auto/derived_level.h"

#include <memory>

#include "optimizers/surrogate/surrogate.h"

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
  const long steps = counts.contains("time_steps") ? counts.at("time_steps") : 1;
  if (counts.contains("unknowns")) return static_cast<double>(counts.at("unknowns") * steps);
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

/// The level optimised alone, from its `first` evaluation.
class SearchAlone {
 public:
  SearchAlone(const OptimizationRun& run, const Method& method, Level& level,
              const Level::Record& first)
      : problem_{run.problem().variables,
                 {{level.name(), std::make_shared<LevelModel>(level, run.space(), first)}},
                 run.problem().goal},
        // It is smooth well below its accuracy, and each step on it spares a dearer one.
        options_{.tolerance = run.tolerance(),
                 .max_fine = default_budget(method, problem_),
                 .seed = run.options().seed},
        run_(problem_, options_) {
    run_.starts().start_at(first.point);
    const Termination termination = run_to_termination(method, run_);
    if (termination.status != Status::infeasible)
      end_ = termination.fine_point != nullptr ? termination.fine_point
                                               : run_.evaluations().best_evaluation();
  }

  /// Null if it has found nothing.
  [[nodiscard]] const FineEvaluation* end() const { return end_; }
  [[nodiscard]] std::deque<FineEvaluation> evaluations() {
    return run_.evaluations().fine_points();
  }

  /// The quasi-Newton model of the level about the end. It holds as long as this does.
  VectorFunction local_model() {
    Surrogate& surrogate = surrogate_.emplace(run_);
    const ValueAndJacobian no_coarse{Vector::Ones(end_->outputs.values.size()),
                                     Matrix::Zero(end_->outputs.values.size(), end_->point.size())};
    const Model& model = run_.levels().fine().model();
    for (const FineEvaluation& solved : run_.evaluations().fine_points()) {
      if (solved.outputs.has_jacobian())
        surrogate.learn(
            SolvedPoint{solved.point, solved.outputs, no_coarse, model.noise(), model.accuracy()});
    }
    surrogate.align(*end_);
    return surrogate.outputs();
  }

 private:
  Problem problem_;
  Options options_;
  OptimizationRun run_;
  const FineEvaluation* end_ = nullptr;
  std::optional<Surrogate> surrogate_;
};

void lend_gradients(OptimizationRun& run, const Method& method, Level& level) {
  const auto search =
      std::make_shared<SearchAlone>(run, method, level, level.solve(run.space().start(), {true}));
  if (search->end() == nullptr || !search->end()->outputs.has_jacobian())
    return run.drop_derived_level({}, ". It has no feasible design, so the run did without it");
  run.starts().start_at(search->end()->point);
  run.levels().stand_in_for_coarse(
      [search, model = search->local_model()](const Vector& point, bool with_jacobian) {
        return model(point, with_jacobian);
      });
}

}  // namespace

void use_derived_level(OptimizationRun& run, const Method& method) {
  Level* level = run.levels().derived_level();
  if (level == nullptr) return;
  run.starts().start_at(run.space().start());
  if (level->model().offers_gradient() && !run.levels().fine().model().offers_gradient())
    return lend_gradients(run, method, *level);
  const FineEvaluation& first = run.starts().evaluate_start(true);
  run.starts().start_at(first.point);
  // No coarser mesh saves half of one that refinement has not even doubled.
  const auto doublings = first.evaluation.statistics.find("doublings");
  if (run.evaluations().fine_points().size() > 1 ||
      (doublings != first.evaluation.statistics.end() && doublings->second == 0))
    return run.drop_derived_level({}, "");
  const Level::Record rough = level->solve(first.point, {true});
  level->remember(rough);
  const double ratio = work_of(first.evaluation) / work_of(rough.evaluation);
  if (!rough.outputs || ratio < min_work_ratio(first))
    return run.drop_derived_level({}, ". That saves no time, so the run did without it");
  if (first.outputs.has_jacobian()) run.calibrate(linearisation(first.point, first.outputs));
  SearchAlone search(run, method, *level, rough);
  if (search.end() != nullptr) run.starts().start_at(search.end()->point);
  run.drop_derived_level(search.evaluations(), ". The fine search started at its optimum");
}

}  // namespace fluxmap::optimizers
