// The loop that all distributed architectures share. Agreement between the disciplines proves
// nothing, so a design at which they settle is put to the coupled model: it has to be feasible
// there, and the search of `auto` from it has to confirm an optimum without a clear gain.

#include "optimizers/decomposition/coordination.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "optimizers/decomposition/architectures.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

// They converge linearly at best, and so cannot afford the 1e-6 of other runs on formulas.
constexpr double default_tolerance = 1e-4;
constexpr int default_cycles = 2000;
constexpr int max_fruitless_cycles = 100;
constexpr int max_restarts = 12;
constexpr int cycles_between_scalings = 20;
constexpr double long_way = 0.6;  // relative to a variable's size

const std::vector<DistributedArchitecture>& all_architectures() {
  static const std::vector all{
      csso_architecture(),       co_architecture(),  eco_architecture(), bliss_architecture(),
      bliss_2000_architecture(), atc_architecture(), epd_architecture(), ipd_architecture(),
      mdois_architecture(),      qsd_architecture(), aso_architecture()};
  return all;
}

const DistributedArchitecture& architecture_named(const std::string& name) {
  return *std::ranges::find(all_architectures(), name, &DistributedArchitecture::name);
}

/// Watches the larger of each cycle's mismatch and step.
class Progress {
 public:
  explicit Progress(double tolerance) : tolerance_(tolerance), threshold_(tolerance) {}

  void add(const Cycle& cycle) {
    change_ = std::max(cycle.mismatch, cycle.step);
    fruitless_ = change_ < 0.9 * least_ ? 0 : fruitless_ + 1;
    if (fruitless_ == 0) least_ = change_;
    is_stuck_ = cycle.is_last || fruitless_ == max_fruitless_cycles || change_ < 1e-5 * tolerance_;
  }
  [[nodiscard]] bool has_settled() const { return change_ <= threshold_; }
  [[nodiscard]] bool is_stuck() const { return is_stuck_; }
  void ask_for_more() { threshold_ = change_ / 2; }

 private:
  double tolerance_, threshold_;
  double change_ = HUGE_VAL, least_ = HUGE_VAL;
  int fruitless_ = 0;
  bool is_stuck_ = false;
};

class Coordination {
 public:
  Coordination(const DistributedArchitecture& architecture, OptimizationRun& run)
      : architecture_(&architecture), run_(&run), problem_(run) {}

  Termination run() {
    for (int restarts = 0;; ++restarts) {
      const std::optional<Termination> verdict = cycle_from_start(restarts < max_restarts);
      if (verdict) return *verdict;
    }
  }

 private:
  /// Nothing if it has moved the start to where the cycles have got. The scales, and all that an
  /// architecture has adapted, go stale on a long way.
  std::optional<Termination> cycle_from_start(bool may_restart) {
    const Cycles next_cycle = architecture_->begin(problem_);
    const int max_cycles = run_->options().max_iterations.value_or(default_cycles);
    Progress progress(run_->tolerance());
    for (int count = 1;; ++count) {
      const Cycle cycle = next_cycle();
      log(cycle);
      progress.add(cycle);
      if (progress.has_settled() || progress.is_stuck() || cycles_ >= max_cycles) {
        Termination verdict = judge(cycle);
        if (verdict.status == Status::converged) return verdict;
        if (cycles_ >= max_cycles) {
          return Termination{Status::budget,
                             verdict.reason + ". Raise solve.max_iterations, or use mdf",
                             verdict.fine_point};
        }
        if (progress.is_stuck()) {
          if (may_restart && restart_if_beyond(run_->tolerance(), cycle)) return std::nullopt;
          return verdict;
        }
        progress.ask_for_more();
      }
      if (may_restart && count % cycles_between_scalings == 0 && restart_if_beyond(long_way, cycle))
        return std::nullopt;
    }
  }

  bool restart_if_beyond(double distance, const Cycle& cycle) {
    const Axes& variables = problem_.variables();
    if (distance_between(cycle.point(variables), problem_.start()(variables)) <= distance)
      return false;
    const FineEvaluation* analysis = problem_.evaluate(cycle.point);
    if (analysis != nullptr) problem_.start_from(*analysis);
    return analysis != nullptr;
  }

  void log(const Cycle& cycle) {
    ++cycles_;
    IterationLog& log = run_->iteration_log();
    log.iterations = log.iterations.value_or(0) + 1;
    log.path.columns = {"cycle", "mismatch", "step"};
    log.path.holds_residuals = true;
    log.path.rows.push_back({1.0 * *log.iterations, cycle.mismatch, cycle.step});
  }

  Termination judge(const Cycle& cycle) {
    const FineEvaluation* there = problem_.evaluate(cycle.point);
    const auto ending = [&](Status status, const std::string& finding) {
      const std::string agreement =
          cycle.mismatch > 1e-12 ? fmt::format("differ by {:.1e}", cycle.mismatch) : "agree";
      return Termination{status,
                         fmt::format("after {} cycle(s) of {} the disciplines {}, and {}", cycles_,
                                     architecture_->name, agreement, finding),
                         there};
    };
    if (there == nullptr) return ending(Status::stalled, "the coupled model fails at their design");
    const Iterate own = run_->judge(*there);
    if (!own.feasible)
      return ending(Status::stalled, "their design is infeasible in the coupled model");
    const auto beats_it = [&](const Termination& search) {
      const Iterate other = run_->judge(*search.fine_point);
      return other.feasible && other.cost < own.cost - run_->criteria().clear_gain(own.cost) / 2;
    };
    // The last search still stands while it is clearly better.
    if (search_.fine_point == nullptr || !beats_it(search_)) {
      run_->starts().start_at(there->point);
      search_ = auto_method().run(*run_);
    }
    if (beats_it(search_)) {
      return ending(
          Status::stalled,
          fmt::format("their design is no optimum, since the coupled model goes on from it to the "
                      "cost {:.6g}",
                      run_->criteria().shown_cost(run_->judge(*search_.fine_point).cost)));
    }
    if (search_.status != Status::converged)
      return ending(Status::stalled,
                    "the coupled model does not confirm an optimum: " + search_.reason);
    Termination verdict =
        ending(Status::converged, "the coupled model confirms their design as " + search_.reason);
    verdict.multipliers = search_.multipliers;
    verdict.warnings = search_.warnings;
    return verdict;
  }

  const DistributedArchitecture* architecture_;
  OptimizationRun* run_;
  CoupledProblem problem_;
  int cycles_ = 0;
  Termination search_{Status::stalled, ""};
};

}  // namespace

std::vector<std::string> distributed_architectures() { return names_of(all_architectures()); }

std::string objection_to(const std::string& architecture, const Partition& partition) {
  const auto objection = architecture_named(architecture).objection;
  const std::string reason = objection != nullptr ? objection(partition) : "";
  return reason.empty()
             ? ""
             : fmt::format("{} {}. Use atc or bliss, which suit this case", architecture, reason);
}

Result coordinate(const std::string& architecture, const Problem& problem, Options options) {
  if (const std::string method = lower_case(options.method); method != "auto" && method != "sqp") {
    throw InputError(
        {.key = "--method"},
        fmt::format("{} gives its subproblems to SQP. Leave out the method, or use mdf",
                    architecture));
  }
  options.tolerance = options.tolerance.value_or(
      std::max(problem.levels.front().model->accuracy(), default_tolerance));
  std::size_t meshes = 0;
  const auto search = [&](OptimizationRun& run) {
    if (run.evaluations().on_other_meshes().size() > meshes) problem.decomposition->refine();
    meshes = run.evaluations().on_other_meshes().size();
    return Coordination(architecture_named(architecture), run).run();
  };
  const std::map<std::string, long> before = problem.decomposition->solves();
  Result result = run_method({{architecture, ""}, search, 4}, problem, options);
  for (const auto& [name, count] : problem.decomposition->solves())
    result.disciplines[name] += count - (before.contains(name) ? before.at(name) : 0);
  return result;
}

}  // namespace fluxmap::optimizers
