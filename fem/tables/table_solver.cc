// A simulation on tables is cheap, so each source of error is measured by one more: with the
// samples changed by their own errors, with the likely errors of interpolation put in, and with
// looser time steps.

#include "fem/tables/table_solver.h"

#include <algorithm>
#include <cstring>

#include "fem/dynamics/bdf.h"
#include "fem/dynamics/circuit_coupling.h"
#include "fem/dynamics/field_series.h"
#include "fem/tables/table_system.h"

namespace fluxmap::fem {
namespace {

/// Times the root of the accuracy. A motion averages over the errors of interpolation, so it is
/// empirical.
constexpr double first_interpolation_tolerance = 0.25;
constexpr int max_table_rounds = 5;
/// The time steps cost little, and their noise would spoil differences.
constexpr double stepping_alone = 1e-7;
constexpr double stepping_with_circuit = 5e-6;
/// At which the first mesh mostly needs no refinement.
constexpr double rough_sampling = 0.1;

template <class Plain>
void append_bytes(const Plain& plain, std::string& bytes) {
  bytes.append(reinterpret_cast<const char*>(&plain), sizeof plain);
}

template <class Plain>
Plain take_bytes(std::string_view& bytes) {
  Plain plain{};
  std::memcpy(&plain, bytes.data(), std::min(sizeof plain, bytes.size()));
  bytes.remove_prefix(std::min(sizeof plain, bytes.size()));
  return plain;
}

double worst_of(const AccuracyRule& rule, std::span<const Estimate> estimates) {
  return estimates.empty() ? 0 : std::ranges::max(rule(estimates, Demand::least));
}

}  // namespace

std::string store_solvers(const TableSampler::Solvers& solvers) {
  std::string bytes;
  for (const auto& [steps, solver] : solvers) {
    const std::string stored = solver.stored();
    append_bytes(steps, bytes);
    append_bytes(stored.size(), bytes);
    bytes += stored;
  }
  return bytes;
}

TableSampler::Solvers restore_solvers(std::string_view bytes) {
  TableSampler::Solvers solvers;
  while (!bytes.empty()) {
    const auto steps = take_bytes<double>(bytes);
    const auto size = take_bytes<std::size_t>(bytes);
    solvers[steps] = Solver(std::string(bytes.substr(0, size)));
    bytes.remove_prefix(std::min(size, bytes.size()));
  }
  return solvers;
}

TableSolver::TableSolver(const TransientProblem& problem, const TransientTask& task,
                         TableSampler::Solvers& solvers)
    : problem_(&problem),
      task_(&task),
      travel_(problem.motion ? free_travel(problem.device, *problem.motion) : Travel()),
      layout_(problem),
      sampler_(problem, travel_, layout_, task, solvers),
      stepping_{std::min(problem.run_circuit ? stepping_with_circuit : stepping_alone,
                         0.01 * task.accuracy)},
      currents_(layout_.driven.size()) {}

Waveforms TableSolver::simulate_on(const Table& table, TimeStepping& stepping) const {
  TableSystem system(*problem_, layout_, table);
  return simulate(*problem_, travel_, system, stepping);
}

bool TableSolver::cover_currents(const Waveforms& waveforms) {
  bool has_widened = false;
  for (std::size_t axis = 0; axis < currents_.size(); ++axis) {
    const auto [least, most] = std::ranges::minmax(waveforms.currents[layout_.driven[axis]]);
    currents_[axis] = {std::min(least, 0.0), std::max(most, 0.0)};
    for (const double current : currents_[axis])
      has_widened |= sampler_.cover_current(axis + 1, current);
  }
  return has_widened;
}

InterpolationErrors TableSolver::interpolation_errors() const {
  return estimate_interpolation(layout_, table_, TableSystem(*problem_, layout_, table_).coenergy(),
                                currents_);
}

bool TableSolver::refine_table() {
  bool has_changed = false;
  for (; sampler_.refine(interpolation_errors().by_interval, interpolation_tolerance_);
       has_changed = true)
    table_ = sampler_.table();
  return has_changed;
}

Waveforms TableSolver::simulate_within_table() {
  for (int failures = 0; true;) {
    table_ = sampler_.table();
    try {
      Waveforms waveforms = simulate_on(table_, stepping_);
      if (cover_currents(waveforms)) continue;
      if (!refine_table()) return waveforms;
    } catch (const BeyondTable& beyond) {
      if (!sampler_.widen_positions(beyond.side))
        throw SimulationError("the body has left its tables");
    } catch (const StepFailure&) {
      // A spline that overshoots the knee has a negative inductance there.
      if (++failures > 6) throw;
      currents_.assign(currents_.size(), {-Box::far, Box::far});
      if (!refine_table()) interpolation_tolerance_ /= 8;
    }
  }
}

std::vector<Estimate> TableSolver::errors_from(const Table& table, double tolerance, double weight,
                                               std::vector<Estimate> measures) {
  TimeStepping stepping{tolerance, stepping_.scales};
  std::vector<Estimate> others(measures.size());
  bool has_values = false;
  try {
    others = task_->measure(simulate_on(table, stepping)).estimates;
    has_values = true;
  } catch (const InputError&) {
    // A crossing that so small a change can lose is not known at all.
  } catch (const BeyondTable& beyond) {
    sampler_.widen_positions(beyond.side);
  }
  stepping_.steps += stepping.steps;
  for (std::size_t index = 0; index < measures.size(); ++index)
    measures[index].error +=
        (has_values ? weight : 1) * std::abs(others[index].value - measures[index].value);
  return measures;
}

bool TableSolver::estimate_errors(TransientSolution& solution) {
  std::vector<Estimate> measures;
  try {
    measures = task_->measure(solution.waveforms).estimates;
  } catch (const InputError&) {
    return true;
  }
  const double tolerance = stepping_.tolerance;
  // Neighbouring meshes err mostly alike. Ten times the tolerance has at least four times the
  // error.
  const std::array parts{
      errors_from(
          table_.perturbed(layout_, /*alternates=*/true), tolerance, 0.25,
          errors_from(table_.perturbed(layout_, /*alternates=*/false), tolerance, 1, measures)),
      errors_from(interpolation_errors().worsened, tolerance, 1, measures),
      errors_from(table_, 10 * tolerance, 1.0 / 3, measures)};
  solution.errors.clear();
  for (std::size_t index = 0; index < measures.size(); ++index)
    measures[index].error = solution.errors.emplace_back(
        parts[0][index].error + parts[1][index].error + parts[2][index].error);
  if (worst_of(task_->rule, measures) <= 1) return true;
  // Each source has its share of the error, and is tightened well below that.
  const auto gain_for = [&](int part, double share) {
    return std::min(worst_of(task_->rule, parts.at(part)) / share, 8.0);
  };
  if (const double gain = gain_for(0, 0.6); gain > 1)
    sampler_.set_accuracy(sampler_.accuracy() / (1.3 * gain));
  if (const double gain = gain_for(1, 0.3); gain > 1) interpolation_tolerance_ /= 2 * gain;
  if (const double gain = gain_for(2, 0.1); gain > 1) stepping_.tolerance /= 2 * gain;
  return false;
}

TransientSolution TableSolver::solve() {
  const double accuracy = task_->verifies ? task_->accuracy / 3 : task_->accuracy;
  // Rough samples find where accurate ones are needed.
  if (accuracy < 0.1 * rough_sampling) {
    sampler_.set_accuracy(rough_sampling);
    simulate_within_table();
    for (std::size_t axis = 0; axis < currents_.size(); ++axis)
      sampler_.fit_currents(axis + 1, currents_[axis][0], currents_[axis][1]);
  }
  sampler_.set_accuracy(accuracy);
  interpolation_tolerance_ = first_interpolation_tolerance * std::sqrt(task_->accuracy);
  TransientSolution solution;
  for (int round = 0; round < max_table_rounds; ++round) {
    solution.waveforms = simulate_within_table();
    try {
      if (!task_->verifies || estimate_errors(solution)) break;
    } catch (const StepFailure&) {  // the table is on the verge of a negative inductance
      if (round + 1 == max_table_rounds) throw;
      interpolation_tolerance_ /= 4;
    }
  }
  solution.remarks = sampler_.remarks();
  solution.remarks.statistics["time_steps"] = stepping_.steps;
  if (!task_->field_file.empty()) write_series(solution.waveforms);
  return solution;
}

void TableSolver::write_series(const Waveforms& waveforms) const {
  const int intervals = problem_->device.is_solid() ? 4 : fewest_time_steps;
  std::vector<double> times;
  for (int frame = 0; frame <= intervals; ++frame) {
    const double time = times.emplace_back(problem_->duration * frame / intervals);
    std::vector<double> currents;
    for (const int coil : layout_.driven)
      currents.push_back(interpolate_linearly(waveforms.time, waveforms.currents[coil], time));
    sampler_.write_field(interpolate_linearly(waveforms.time, waveforms.position, time), currents,
                         frame_file(task_->field_file, frame));
  }
  finish_series(task_->field_file, times);
}

Waveforms TableSolver::simulate_beside(const TransientProblem& problem, int variable,
                                       double step) const {
  Travel travel = travel_;
  for (int side = 0; side < 2 && problem.motion; ++side) {
    if (travel.at(side).fault.empty())
      travel.at(side).position = problem.motion->stops.at(side).val();
  }
  const Table table = table_.shifted(variable, step);
  TableSystem system(problem, layout_, table);
  TimeStepping stepping = stepping_;
  try {
    return simulate(problem, travel, system, stepping);
  } catch (const BeyondTable&) {
    throw InputError(problem.motion->origin, "the body just reaches the end of its tables");
  }
}

Table TableSolver::whole_table() {
  constexpr double current_margin = 1.25;
  for (std::size_t axis = 0; axis < currents_.size(); ++axis) {
    const double largest = current_margin * std::max(-currents_[axis][0], currents_[axis][1]);
    currents_[axis] = {-largest, largest};
    for (const double current : currents_[axis]) sampler_.cover_current(axis + 1, current);
  }
  for (int side = 0; side < 2 && problem_->motion; ++side) {
    while (travel_.at(side).fault.empty() && sampler_.widen_positions(side)) {
    }
  }
  table_ = sampler_.table();
  refine_table();
  return table_;
}

}  // namespace fluxmap::fem
