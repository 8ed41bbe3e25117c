// Each pass simulates the whole duration. The first ones tighten the tolerance of the time steps
// and the circuit, on the first mesh, where they cost least. The later ones refine the mesh. If a
// pass has lessened an error by the gain G, a measure has changed by about G - 1 times what remains
// of that error (Richardson), whatever the measure is.

#include "fem/dynamics/transient_field.h"

#include <fmt/format.h>

#include <algorithm>

#include "fem/backend.h"
#include "fem/dynamics/field_series.h"
#include "fem/dynamics/time_stepping.h"

namespace fluxmap::fem {
namespace {

// These are empirical, and were set on the rod, TEAM 28 and the solenoid.
constexpr double richardson_safety = 2;
constexpr double least_gain = 3;
constexpr double most_gain = 12;
/// The part of the accuracy that the time steps may take.
constexpr double time_share = 0.4;
/// Two passes may agree by chance. So an error is at least this times the tolerance and the
/// waveform's size, and this times the energy's relative error and the value.
constexpr double least_time_error = 0.3;
constexpr double least_mesh_error = 0.5;

constexpr int max_transient_passes = 10;
constexpr double tightest_time_tolerance = 1e-9;
constexpr long max_transient_unknowns = 80'000;

class TransientPasses {
 public:
  TransientPasses(const TransientProblem& problem, const TransientTask& task)
      : problem_(&problem),
        task_(&task),
        travel_(problem.motion ? free_travel(problem.device, *problem.motion) : Travel()),
        field_(backend().discretise_transient(problem, travel_, task)),
        stepping_{std::min(5e-3, task.verifies ? 2 * task.accuracy : 0.01 * task.accuracy)} {}

  TransientSolution solve() {
    run_pass();
    if (task_->verifies) {
      converge_in_time();
      refine_mesh();
      if (time_errors_.empty() && !measures_.empty()) converge_in_time();
      while (may_go_on() && ratio_of(total_errors()) > 1 && ratio_of(mesh_errors_) > time_share)
        refine_mesh();
      solution_.errors = total_errors();
    }
    solution_.remarks.statistics["passes"] = passes_;
    solution_.remarks.statistics["time_steps"] = stepping_.steps;
    if (!task_->field_file.empty()) finish_series(task_->field_file, field_->write_frames());
    return std::move(solution_);
  }

 private:
  void run_pass() {
    stepping_.activity = fmt::format("simulating, pass {}", ++passes_);
    solution_ = {simulate(*problem_, travel_, *field_, stepping_)};
    field_->add_remarks(solution_.remarks);
    earlier_ = std::exchange(measures_, {});
    try {
      Measured measured = task_->measure(solution_.waveforms);
      measures_ = std::move(measured.estimates);
      field_->resolve_from(measured.earliest_time);
    } catch (const InputError&) {
      // A finer pass may yet find the crossing.
    }
  }

  [[nodiscard]] bool may_go_on() const {
    return !measures_.empty() && passes_ < max_transient_passes &&
           solution_.remarks.statistics.at("unknowns") < max_transient_unknowns;
  }

  /// By measure, from the last two passes; empty if one of them had no values. An error falls no
  /// faster than twice the gain.
  [[nodiscard]] std::vector<double> richardson_errors(double gain,
                                                      std::span<const double> before) const {
    std::vector<double> errors;
    for (std::size_t index = 0; index < std::min(measures_.size(), earlier_.size()); ++index) {
      errors.push_back(std::max(
          richardson_safety * std::abs(measures_[index].value - earlier_[index].value) / (gain - 1),
          before.empty() ? 0 : before[index] / (richardson_safety * gain)));
    }
    return errors;
  }

  void converge_in_time() {
    do {
      tighten_time_steps();
    } while (may_go_on() && ratio_of(time_errors_) > time_share &&
             stepping_.tolerance > tightest_time_tolerance);
  }

  void tighten_time_steps() {
    const double gain =
        std::clamp(time_errors_.empty() ? 0 : 1.5 * ratio_of(time_errors_) / time_share, 6.0, 30.0);
    // The global error of a method of order k goes with the tolerance to the power k / (k + 1).
    stepping_.tolerance /= std::pow(gain, 1.25);
    run_pass();
    time_errors_ = richardson_errors(gain, time_errors_);
    for (std::size_t index = 0; index < time_errors_.size(); ++index)
      time_errors_[index] = std::max(time_errors_[index], least_time_error * stepping_.tolerance *
                                                              measures_[index].absolute_sum);
  }

  void refine_mesh() {
    const double before = field_->energy_error();
    const double needed =
        mesh_errors_.empty() ? 2.5 * before / task_->accuracy : 1 + 2 * ratio_of(mesh_errors_);
    double gain = std::clamp(needed, least_gain, most_gain);
    field_->refine(gain);
    run_pass();
    const double after = field_->energy_error();
    if (after > 0) gain = std::clamp(before / after, 2.0, 2 * gain);
    mesh_errors_ = richardson_errors(gain, mesh_errors_);
    mind_slow_convergence();
    for (std::size_t index = 0; index < mesh_errors_.size(); ++index)
      mesh_errors_[index] = std::max(mesh_errors_[index],
                                     least_mesh_error * after * std::abs(measures_[index].value));
  }

  /// A measure may converge more slowly than the energy does, as the force at a sharp corner. If
  /// its changes keep their sign, they are summed as a geometric series.
  void mind_slow_convergence() {
    constexpr double slowest_ratio = 0.7;
    const std::vector<double> before = std::exchange(mesh_changes_, {});
    for (std::size_t index = 0; index < mesh_errors_.size(); ++index) {
      const double change =
          mesh_changes_.emplace_back(measures_[index].value - earlier_[index].value);
      if (before.empty() || !(change * before[index] > 0)) continue;
      const double ratio = std::min(change / before[index], slowest_ratio);
      mesh_errors_[index] = std::max(mesh_errors_[index], std::abs(change) * ratio / (1 - ratio));
    }
  }

  [[nodiscard]] std::vector<double> total_errors() const {
    std::vector<double> errors;
    for (std::size_t index = 0; index < measures_.size(); ++index) {
      const double size = std::abs(measures_[index].value);
      errors.push_back(cut_off_fraction * task_->accuracy * size +
                       (time_errors_.empty() ? size : time_errors_[index]) +
                       (mesh_errors_.empty() ? size : mesh_errors_[index]));
    }
    return errors;
  }

  [[nodiscard]] double ratio_of(std::span<const double> errors) const {
    if (errors.size() != measures_.size()) return Box::far;
    std::vector<Estimate> estimates = measures_;
    for (std::size_t index = 0; index < estimates.size(); ++index)
      estimates[index].error = errors[index];
    return estimates.empty() ? 0 : std::ranges::max(task_->rule(estimates, Demand::least));
  }

  const TransientProblem* problem_;
  const TransientTask* task_;
  Travel travel_;
  std::unique_ptr<TransientField> field_;
  TimeStepping stepping_;
  int passes_ = 0;
  TransientSolution solution_;
  /// Of the last pass and the one before; empty if one of them had no value.
  std::vector<Estimate> measures_, earlier_;
  std::vector<double> time_errors_, mesh_errors_, mesh_changes_;
};

}  // namespace

void check_transient_field(const TransientProblem& problem, const Travel& travel) {
  backend().check_transient(problem, travel);
}

TransientSolution solve_transient_field(const TransientProblem& problem,
                                        const TransientTask& task) {
  return TransientPasses(problem, task).solve();
}

}  // namespace fluxmap::fem
