#pragma once

#include <chrono>
#include <deque>
#include <string>

#include "optimizers/manifold_mapping/multilevel_subproblem.h"
#include "optimizers/optimize.h"
#include "optimizers/space_mapping/coarse_parameters.h"
#include "optimizers/driver/scaled_goal.h"

namespace fluxmap::optimizers {

/// Above this relative jitter, differences have to be long enough to be biased.
constexpr double noise_threshold = 1e-8;

/// A design at which the finest model has been solved.
struct Visit {
  Vector point;
  Sample outputs;
  Evaluation evaluation;
};

/// How a method ends. Without a visit, the best one so far is reported.
struct Verdict {
  Status status;
  std::string reason;
  const Visit* visit = nullptr;
  /// By constraint, at an optimum: its Lagrange multiplier.
  Vector multipliers{};
  /// Whether the goal is met outright, so that no other start is needed.
  bool ends_run = false;
  std::vector<std::string> warnings{};
};

/// Thrown to end a run from any depth: when the targets are met, the budget is spent, or a model
/// keeps failing.
struct Stop {
  Verdict verdict;
};

/// What a method tells of its way. It is kept apart from the verdict, to outlast a Stop.
struct Trail {
  std::optional<int> iterations{};
  Path path{};
  /// Calls of `FixedPoint::advance`.
  long steps = 0;
  /// Whether it samples the whole box, so that a step function hides nothing from it.
  bool is_global = false;
};

/// What all methods share: the levels, the goal, the budget and the history.
class Search {
 public:
  Search(const Problem& problem, Options options);
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  [[nodiscard]] const Problem& problem() const { return *problem_; }
  Trail& trail() { return trail_; }
  [[nodiscard]] const DesignSpace& space() const { return space_; }
  [[nodiscard]] const Responder& responder() const { return responder_; }
  [[nodiscard]] const Form& form() const { return responder_.form(); }
  [[nodiscard]] const Goal& goal() const { return *problem_->goal; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] const Level& fine() const { return levels_.front(); }
  [[nodiscard]] const std::deque<Visit>& visits() const { return visits_; }
  [[nodiscard]] bool has_coarse() const { return levels_.size() > 1 && !has_dropped_coarse_; }

  /// The fine model's own, unless the tolerance is finer.
  [[nodiscard]] double accuracy() const;
  [[nodiscard]] double coarse_noise() const { return has_coarse() ? levels_[1].noise() : 0; }
  /// The relative jitter of the fine model, and at least that of rounding.
  [[nodiscard]] double fine_noise() const;
  [[nodiscard]] double noise() const { return std::max(fine_noise(), coarse_noise()); }
  [[nodiscard]] bool is_noisy() const { return noise() > noise_threshold; }
  /// Takes the fine model to be rougher than it says. Returns false if that has reached its limit.
  bool raise_noise();
  /// Of the finest model before each refinement, and of a coarse one that was derived from it.
  [[nodiscard]] const std::vector<std::deque<Visit>>& visits_on_other_meshes() const {
    return visits_on_other_meshes_;
  }

  /// The outputs of the level below the finest.
  Function coarse() { return coarse_levels().front(); }
  /// Those of all levels below the finest.
  std::vector<Function> coarse_levels();
  /// Null unless the coarse model declares them.
  [[nodiscard]] const OwnVariables* own_variables() const {
    return own_variables_ ? &*own_variables_ : nullptr;
  }
  [[nodiscard]] const OwnVariables* refit_parameters() const { return refit_ ? &*refit_ : nullptr; }
  /// Solves the finest model, unless it has been solved there before. Null if it fails there.
  /// Each discrete variable is taken to its nearest value.
  const Visit* visit(const Vector& wanted, bool with_gradient);
  /// Solves the finest model at several points at once, as far as the budget goes. `visit` then
  /// finds their answers ready.
  void solve_ahead(std::span<const Vector> points, bool with_gradient);
  /// Like `visit`, but if the model fails it steps back towards the user's start, and then looks
  /// anywhere.
  const Visit& visit_first(const Vector& point, bool with_gradient);

  /// The goal on some cheap outputs, over the whole box.
  [[nodiscard]] Subproblem subproblem(Function outputs) const;
  /// The same on each of several levels; by default, all below the finest.
  [[nodiscard]] Ladder ladder(const std::vector<Function>& levels) const;
  Ladder ladder() { return ladder(coarse_levels()); }
  /// The goal on the finest model, every call counted. Slopes that are not exact are differences.
  Subproblem fine_problem(bool with_gradient, bool central = false);
  /// Seeded points all over the box.
  [[nodiscard]] std::vector<Vector> scattered_points() const;
  /// The global optimum of the level below the finest, or the user's start if there is none.
  Vector coarse_optimum();
  /// The coarse optimum, unless the search has been told to start elsewhere.
  Vector starting_point() { return restart_ ? *restart_ : coarse_optimum(); }
  void start_at(Vector point) { restart_ = std::move(point); }
  /// Like `visit_first` at the starting point, but the best inherited design goes before that.
  const Visit& visit_start(bool with_gradient);
  [[nodiscard]] bool has_inherited() const { return inherited_count_ > 0 || problem_->lent; }
  /// A search through noise ends early in a flat valley, and goes on when it is restarted.
  Candidate polished(Candidate optimum);
  /// The lesser optima that `coarse_optimum` met, those met most often first.
  [[nodiscard]] const std::vector<Candidate>& runners_up() const { return runners_up_; }
  void calibrate(const Function& outputs);
  [[nodiscard]] bool is_calibrated() const { return is_calibrated_; }

  /// Fits the constraints' working scales to a visit. Returns the factor of each change.
  Vector balance(const Visit& visit, const Function& outputs);

  /// Its feasibility rests on the size that each constraint has there.
  [[nodiscard]] Candidate judge(const Visit& visit) const;
  /// How much lower another cost has to be to count as clearly better than this one.
  [[nodiscard]] double clear_gain(double cost) const;
  /// Of those since the last success.
  [[nodiscard]] std::string causes_of_failures() const;
  /// Null if there is none.
  [[nodiscard]] const Visit* best_visit() const;

  /// Keeps the end of one of several searches, which the later ones need not repeat.
  void note_optimum(const Verdict& verdict) { optima_.push_back(verdict); }
  [[nodiscard]] bool has_optimum() const { return !optima_.empty(); }
  /// The noted one that a search at this visit is bound for, or null.
  [[nodiscard]] const Verdict* optimum_near(const Visit& visit) const;
  [[nodiscard]] long budget_left() const;
  void begin_next_start(Vector point, int further_budget);
  /// The visits from this one on belong to the present start.
  [[nodiscard]] std::size_t first_visit_of_start() const { return first_visit_of_start_; }

  /// Checks a claim of convergence on a finer mesh, if the finest model has one. The verdict then
  /// refers to that solution. Returns false if the claim does not hold there: the search is then
  /// ready to be run again, from that design and on that mesh.
  bool verify(Verdict& verdict);
  /// Null unless the second level was derived from the first, and is still in use.
  Level* derived_level();
  /// Goes on without it. `visits` are what it has shown.
  void drop_derived_level(std::deque<Visit> visits, std::string remark);
  [[nodiscard]] Result report(const Verdict& claimed);

 private:
  std::optional<Sample> fine_outputs(const Vector& point, bool with_jacobian, bool with_gradient,
                                     bool central);
  /// Whether each output of a match is within the tolerance of its target.
  [[nodiscard]] bool meets_targets(const Candidate& candidate) const;
  /// By constraint: its value relative to its size at the visit.
  [[nodiscard]] Vector local_constraints(const Visit& visit) const;
  /// Why a claim does not hold on a finer mesh; empty if it does.
  [[nodiscard]] std::string objection(const Verdict& verdict, const Visit& before,
                                      const Visit& finer) const;
  [[nodiscard]] Verdict corrected(Verdict verdict) const;
  void report_constraints(const Verdict& verdict, const Visit& shown, Result& result) const;
  void add_warnings(const Visit& shown, Result& result) const;
  void count_evaluations(Result& result) const;
  [[nodiscard]] double seconds() const;
  [[nodiscard]] std::string remark_on_costs() const;
  /// A derived field model is only a few times cheaper than the fine one, so it is not searched
  /// whole.
  [[nodiscard]] bool is_coarse_dear() const;
  Vector descend_from_start();
  Vector search_coarse_levels();
  [[nodiscard]] const Visit* find_visit(const Vector& point) const;
  /// Adds it to the visits and the history. Null if it has failed.
  const Visit* take_in(Level::Record record);
  [[nodiscard]] int likely_evaluations_left() const;
  std::optional<DerivedLevel> describe_derived_level(const Visit& shown);
  [[nodiscard]] double shown_cost(double cost) const;
  void record_step(const Vector& point, const Visit* visit, const Evaluation& evaluation);

  const Problem* problem_;
  Options options_;
  DesignSpace space_;
  Responder responder_;
  std::deque<Level> levels_;
  std::optional<OwnVariables> own_variables_, refit_;
  Level verifier_;
  std::optional<Vector> coarse_optimum_;
  std::vector<Level::Record> ahead_;
  long inherited_count_ = 0;
  std::size_t first_visit_of_start_ = 0;
  /// Where a run goes on after its verification.
  std::optional<Vector> restart_;
  double tolerance_;
  std::deque<Visit> visits_;
  std::vector<Step> history_;
  Trail trail_;
  std::vector<Candidate> runners_up_;
  Vector last_point_;
  int failures_in_a_row_ = 0;
  bool has_dropped_coarse_ = false;
  bool is_calibrated_ = false;
  std::string remark_on_derived_level_;
  std::optional<Visit> first_visit_;
  std::vector<std::deque<Visit>> visits_on_other_meshes_;
  std::vector<Verdict> optima_;
  /// The visit whose check on a finer mesh has held.
  const Visit* checked_ = nullptr;
  double least_noise_ = 1e-14;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
};

}  // namespace fluxmap::optimizers
