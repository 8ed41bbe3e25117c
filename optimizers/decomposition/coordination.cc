// The loop that all distributed architectures share. Agreement between the disciplines proves
// nothing, so a design at which they settle is put to the coupled model: it has to be feasible there,
// and the search of `auto` from it has to confirm an optimum without gaining more than the tolerance.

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
constexpr int max_fruitless_cycles = 200;

const std::vector<DistributedArchitecture>& all_architectures() {
  static const std::vector all{csso_architecture(), co_architecture(), eco_architecture(), bliss_architecture(), bliss_2000_architecture(), atc_architecture(), epd_architecture(), ipd_architecture(), mdois_architecture(), qsd_architecture(), aso_architecture()};
  return all;
}

const DistributedArchitecture& architecture_named(const std::string& name) {
  return *std::ranges::find(all_architectures(), name, &DistributedArchitecture::name);
}

class Coordination {
 public:
  Coordination(const DistributedArchitecture& architecture, OptimizationRun& run)
      : architecture_(&architecture), run_(&run), problem_(run) {}

  Termination run() {
    const Cycles next = architecture_->begin(problem_);
    const int max_cycles = run_->options().max_iterations.value_or(default_cycles);
    double threshold = run_->tolerance();
    double least = HUGE_VAL;
    for (int count = 1, fruitless = 0;; ++count) {
      const Cycle cycle = next();
      log(cycle);
      const double change = std::max(cycle.mismatch, cycle.step);
      fruitless = change < least ? 0 : fruitless + 1;
      least = std::min(least, change);
      const bool is_stuck = cycle.is_last || fruitless == max_fruitless_cycles || change < 1e-5 * run_->tolerance();
      if (change > threshold && !is_stuck && count < max_cycles) continue;

      Termination verdict = judge(cycle, count);
      if (verdict.status == Status::converged || is_stuck) return verdict;
      if (count >= max_cycles) {
        return {Status::budget,
                fmt::format("{}. Raise solve.max_iterations, or use mdf", verdict.reason),
                verdict.fine_point};
      }
      threshold = change / 2;
    }
  }

 private:
  void log(const Cycle& cycle) {
    IterationLog& log = run_->iteration_log();
    log.iterations = log.iterations.value_or(0) + 1;
    log.path.columns = {"cycle", "mismatch", "step"};
    log.path.holds_residuals = true;
    log.path.rows.push_back({1.0 * *log.iterations, cycle.mismatch, cycle.step});
  }

  Termination judge(const Cycle& cycle, int count) {
    const FineEvaluation* there = problem_.evaluate(cycle.point);
    const auto ending = [&](Status status, const std::string& finding) {
      return Termination{status,
                         fmt::format("after {} cycle(s) of {}, the disciplines differ by {:.1e}; {}", count,
                                     architecture_->name, cycle.mismatch, finding),
                         there};
    };
    if (there == nullptr) return ending(Status::stalled, "the coupled model fails at their design");
    const Iterate own = run_->judge(*there);
    if (!own.feasible) return ending(Status::stalled, "their design is infeasible in the coupled model");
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
      return ending(Status::stalled,
                    fmt::format("their design is no optimum, since the coupled model goes on from it to the cost {:.6g}",
                                run_->criteria().shown_cost(run_->judge(*search_.fine_point).cost)));
    }
    if (search_.status != Status::converged)
      return ending(Status::stalled, "the coupled model does not confirm an optimum: " + search_.reason);
    Termination verdict = ending(Status::converged, "within the tolerance of their design, the coupled model has " + search_.reason);
    verdict.multipliers = search_.multipliers;
    verdict.warnings = search_.warnings;
    return verdict;
  }

  const DistributedArchitecture* architecture_;
  OptimizationRun* run_;
  CoupledProblem problem_;
  Termination search_{Status::stalled, ""};
};

}  // namespace

std::vector<std::string> distributed_architectures() { return names_of(all_architectures()); }

std::string objection_to(const std::string& architecture, const Partition& partition) {
  const auto objection = architecture_named(architecture).objection;
  const std::string reason = objection != nullptr ? objection(partition) : "";
  return reason.empty() ? "" : fmt::format("{} {}. Use atc or bliss, which suit this case", architecture, reason);
}

Result coordinate(const std::string& architecture, const Problem& problem, Options options) {
  if (const std::string method = lower_case(options.method); method != "auto" && method != "sqp") {
    throw InputError({.key = "--method"},
                     fmt::format("{} gives its subproblems to SQP. Leave out the method, or use mdf", architecture));
  }
  options.tolerance = options.tolerance.value_or(std::max(problem.levels.front().model->accuracy(), default_tolerance));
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
