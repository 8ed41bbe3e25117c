#include "study/models/transient/transient_simulator.h"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "core/system/parallel.h"
#include "core/warnings.h"
#include "fem/dynamics/transient_field.h"
#include "fem/mistakes.h"
#include "fem/tables/table_solver.h"
#include "study/case_model.h"
#include "study/models/field/device_doubts.h"
#include "study/models/transient/drive_circuit.h"
#include "study/models/transient/subcircuit.h"
#include "study/models/transient/transient_outputs.h"
#include "study/models/transient/waveform_files.h"

namespace fluxmap::study {
namespace {

using Truncation = DriveCircuit::Truncation;

/// What a point of the sweep hands on to the next design.
struct TransientWarmStart {
  /// How often the final checks have halved the accuracy.
  char halvings = 0;
  fem::TableSampler::Solvers solvers{};
};

void check_losses(const fem::TransientProblem& problem) {
  const fem::Device& device = problem.device;
  for (const fem::Quantity& quantity : problem.quantities) {
    for (int part = 0; part < device.air() && quantity.kind == fem::Quantity::Kind::loss; ++part) {
      const auto has_it = [&](const fem::Coil& coil) {
        return std::ranges::count(coil.regions, part) > 0;
      };
      if ((!quantity.regions.empty() && !quantity.names(part)) ||
          device.regions[part].current == 0.0 || std::ranges::any_of(device.coils, has_it))
        continue;
      throw InputError(quantity.origin,
                       fmt::format("the resistance of '{}' is not known. Make it a coil, or name "
                                   "the regions whose loss is meant",
                                   device.regions[part].name));
    }
  }
}

class TransientSimulator : public Simulator, public WarmStarted, public SubcircuitWriter {
 public:
  explicit TransientSimulator(const SimulatorContext& setting)
      : device_(setting),
        outputs_(device_, setting),
        formulas_(setting, device_),
        doubts_(setting, device_.regions()),
        inputs_(&setting.inputs),
        variables_(setting.case_context.variables),
        accuracy_(field_accuracy(setting)),
        is_finest_(setting.is_finest) {
    if (const ConfigNode* netlist = setting.table["transient"].find("netlist"))
      outputs_.add_circuit(circuit_.emplace(setting, *netlist).words());
  }

  void finish(const SimulatorContext& setting) override {
    if (circuit_) circuit_->finish(setting, outputs_.circuit_vectors());
  }

  [[nodiscard]] std::vector<std::string> check(const Values& inputs) const override {
    Values values = inputs;
    measure(values);
    inputs_->scope().tape().run(Stage::measured, values);
    const fem::TransientProblem problem =
        problem_at(values, formulas_.uses_tables(), Truncation::tightened);
    const fem::Travel travel =
        problem.motion ? fem::free_travel(problem.device, *problem.motion) : fem::Travel();
    std::vector<std::string> warnings = check_device(problem);
    if (formulas_.uses_tables()) {
      static_cast<void>(fem::TableLayout(problem));
    } else {
      fem::check_transient_field(problem, travel);
    }
    if (circuit_) add_warnings(circuit_->check(values), warnings);
    return warnings;
  }

  void measure(Values& values) const override { device_.measure(values); }

  void simulate(Values& values, Simulation& simulation) override {
    if (outputs_.results().empty() && simulation.file_stem.empty()) return;
    TransientWarmStart start = warm_start_of(simulation.point);
    if (simulation.finer) ++start.halvings;
    try {
      solve(values, simulation, start, Truncation::tightened);
    } catch (const DriveCircuit::TooTight&) {
      solve(values, simulation, start, Truncation::unchanged);
    }
    const std::scoped_lock lock(mutex_);
    warm_starts_[simulation.point] = std::move(start);
    // A long sweep keeps only what the next point needs, to bound the memory.
    if (simulation.points > max_kept_tables && warm_starts_.contains(simulation.point - 1))
      warm_starts_[simulation.point - 1].solvers.clear();
  }

  [[nodiscard]] std::string subcircuit(const Values& values,
                                       Simulation& simulation) const override {
    const fem::TransientProblem problem =
        problem_at(values, /*is_tabulated=*/true, Truncation::unchanged);
    simulation.warnings = check_device(problem);
    if (!formulas_.uses_tables())
      simulation.warnings.emplace_back(
          "the subcircuit has no eddy currents. Compare it with eddy_currents = false");
    fem::TransientTask task = task_for(values, simulation, 0);
    task.verifies = true;
    fem::TableSampler::Solvers solvers;
    fem::TableSolver solver(problem, task, solvers);
    add_remarks(solver.solve(), simulation);
    return subcircuit_text(problem, solver.layout(), solver.whole_table(),
                           formulas_.has_motion() ? &formulas_.load_text() : nullptr, values);
  }

  [[nodiscard]] std::vector<Drawn> draw(const Values& values) const override {
    return device_.draw(values);
  }
  [[nodiscard]] Slots results() const override { return outputs_.results(); }

  [[nodiscard]] Meshes meshes(int first, int count) const override {
    const std::scoped_lock lock(mutex_);
    Meshes stored;
    for (const auto& [point, start] : warm_starts_) {
      if (point >= first && point < first + count && (start.halvings > 0 || !start.solvers.empty()))
        stored[point] = start.halvings + fem::store_solvers(start.solvers);
    }
    return stored;
  }
  void set_meshes(int first, int count, const Meshes& meshes) override {
    const std::scoped_lock lock(mutex_);
    warm_starts_.erase(warm_starts_.lower_bound(first), warm_starts_.lower_bound(first + count));
    for (const auto& [point, bytes] : meshes) {
      if (point >= first && point < first + count)
        warm_starts_[point] = {bytes.front(),
                               fem::restore_solvers(std::string_view(bytes).substr(1))};
    }
  }

  [[nodiscard]] SimulatorTraits traits() const override {
    const bool uses_tables = formulas_.uses_tables();
    return {
        .offers_gradient = uses_tables,
        .is_thread_safe = !uses_tables,
        .can_refine = !outputs_.results().empty(),
        .accuracy = accuracy_,
        // The tables' meshes morph with the design. The field's are made anew, as are all time
        // steps.
        .noise = uses_tables ? std::min(2e-5, 0.02 * accuracy_) : std::min(1e-3, 0.1 * accuracy_),
        .inaccuracy =
            {"Measure the waveform where it is larger and smoother, or shorten the `duration`",
             1e-2},
        .is_expensive = true,
        .ranks = device_.is_solid() ? Ranks::all : Ranks::any,
        .keeps_meshes = uses_tables,
        .writes_pictures = true};
  }
  [[nodiscard]] SimulatorSources sources() const override {
    SimulatorSources all = circuit_ ? circuit_->sources() : SimulatorSources();
    std::ranges::move(device_.files(), std::back_inserter(all.files));
    return all;
  }

 private:
  static constexpr int max_kept_tables = 8;
  /// From this on, a level below the finest is simulated once, on its first mesh or table.
  static constexpr double rough_accuracy = 0.02;

  [[nodiscard]] TransientWarmStart warm_start_of(int point) const {
    const std::scoped_lock lock(mutex_);
    TransientWarmStart start =
        warm_starts_.contains(point) ? warm_starts_.at(point) : TransientWarmStart();
    if (start.solvers.empty() && warm_starts_.contains(point - 1))
      start.solvers = warm_starts_.at(point - 1).solvers;
    return start;
  }

  [[nodiscard]] fem::TransientProblem problem_at(const Values& values, bool is_tabulated,
                                                 Truncation truncation) const {
    fem::TransientProblem problem = formulas_.at(values, outputs_.quantities_at(values));
    std::vector<double> resistances;
    // In the field, a solid conductor's resistance is a part of its linkage.
    for (const fem::Coil& coil : problem.device.coils)
      resistances.push_back(coil.is_solid && !is_tabulated ? 0 : coil.resistance.val());
    if (circuit_) circuit_->attach(values, resistances, truncation, problem);
    return problem;
  }

  [[nodiscard]] std::vector<std::string> check_device(const fem::TransientProblem& problem) const {
    std::vector<fem::Quantity> quantities = problem.quantities;
    if (problem.motion) quantities.push_back(problem.motion->force());
    fem::Device device = problem.device;
    if (device.is_solid())
      std::erase_if(quantities, [](const fem::Quantity& quantity) {
        return quantity.kind >= fem::Quantity::Kind::loss;
      });
    fem::check(device, quantities);
    check_losses(problem);
    // Without a frequency, a conductor is not taken to feel a force.
    if (formulas_.uses_tables()) device.frequency.reset();
    std::vector<std::string> warnings = doubts_.about(device, quantities);
    add_warnings(fem::find_mistakes(device, problem.quantities), warnings);
    for (const fem::Region& region : device.regions) {
      if (region.material.loss_angle != 0.0)
        add_warnings(
            {located(
                region.origin,
                "a transient has no hysteresis, so its material's `loss_angle` does nothing here")},
            warnings);
    }
    return warnings;
  }

  [[nodiscard]] fem::TransientTask task_for(const Values& values, const Simulation& simulation,
                                            int halvings) const {
    const AccuracyRule rule = [&simulation, halvings](std::span<const Estimate> estimates,
                                                      Demand demand) {
      std::vector<double> ratios = simulation.rule(estimates, demand);
      for (double& ratio : ratios) ratio = std::ldexp(ratio, halvings);
      return ratios;
    };
    const auto measure = [this, &values](const fem::Waveforms& waveforms) {
      Values own = values;
      Readings::Taken taken = measures_of(waveforms, own);
      return fem::Measured{std::move(taken.estimates), taken.earliest};
    };
    fem::TransientTask task{{std::ldexp(accuracy_, -halvings), rule, simulation.variables},
                            measure,
                            is_finest_ || simulation.wants_errors || accuracy_ < rough_accuracy};
    if (!simulation.file_stem.empty()) task.field_file = simulation.file_stem.string() + ".vtu";
    return task;
  }

  Readings::Taken measures_of(const fem::Waveforms& waveforms, Values& values) const {
    Readings::Taken taken = outputs_.take(waveforms, values);
    if (taken.failure) throw InputError(*taken.failure);
    return taken;
  }

  void add_remarks(const fem::TransientSolution& solution, Simulation& simulation) const {
    simulation.statistics = solution.remarks.statistics;
    add_warnings(solution.remarks.warnings, simulation.warnings);
    add_warnings(solution.waveforms.circuit.warnings, simulation.warnings);
    for (const int part : solution.remarks.beyond_table)
      add_warnings({device_.parts().material(part).beyond_table}, simulation.warnings);
  }

  void solve(Values& values, Simulation& simulation, TransientWarmStart& start,
             Truncation truncation) const {
    const fem::TransientProblem problem = problem_at(values, formulas_.uses_tables(), truncation);
    const fem::TransientTask task = task_for(values, simulation, start.halvings);
    simulation.warnings = check_device(problem);
    std::optional<fem::TableSolver> tables;
    if (formulas_.uses_tables()) tables.emplace(problem, task, start.solvers);
    const fem::TransientSolution solution =
        tables ? tables->solve() : fem::solve_transient_field(problem, task);
    add_remarks(solution, simulation);
    if (!simulation.file_stem.empty())
      write_waveform_files(simulation.file_stem, problem, solution.waveforms,
                           outputs_.named_waveforms(solution.waveforms, values));
    Readings::Taken taken = measures_of(solution.waveforms, values);
    add_warnings(taken.warnings, simulation.warnings);
    for (std::size_t index = 0; index < solution.errors.size(); ++index)
      taken.estimates[index].error = solution.errors[index];
    if (task.verifies) simulation.estimates = std::move(taken.estimates);
    simulation.lacks_derivatives = simulation.variables > 0 && !solution.remarks.has_derivatives;
    if (tables && simulation.variables > 0 && !simulation.lacks_derivatives)
      differentiate(*tables, truncation, simulation.variables, values);
  }

  /// Small against the variable's range, and against each input that it changes.
  [[nodiscard]] double difference_step(const Values& values, int variable) const {
    constexpr double relative_step = 3e-3;
    const double longest = relative_step * (variables_[variable].max - variables_[variable].min);
    double step = longest;
    for (const Slot slot : inputs_->varying()) {
      if (values[slot].dx(variable) != 0)
        step = std::min(step,
                        relative_step * std::abs(values[slot].val() / values[slot].dx(variable)));
    }
    return std::max(step, 1e-2 * longest);
  }

  /// The samples of the tables have exact derivatives, so a difference costs no field solve.
  void differentiate(const fem::TableSolver& tables, Truncation truncation, int count,
                     Values& values) const {
    const Slots slots = results();
    std::vector<std::vector<double>> gradients(slots.size(), std::vector<double>(count));
    for_each_index(count, true, [&](int variable) {
      double step = difference_step(values, variable);
      const auto measures_beside = [&] {
        Values shifted;
        for (const Dual& value : values)
          shifted.emplace_back(value.val() + step * value.dx(variable));
        return measures_of(
                   tables.simulate_beside(problem_at(shifted, formulas_.uses_tables(), truncation),
                                          variable, step),
                   shifted)
            .estimates;
      };
      std::vector<Estimate> beside;
      try {
        beside = measures_beside();
      } catch (const InputError&) {  // a crossing may be lost on this side
        step = -step;
        beside = measures_beside();
      }
      for (std::size_t index = 0; index < slots.size(); ++index)
        gradients[index][variable] = (beside[index].value - values[slots[index]].val()) / step;
    });
    for (std::size_t index = 0; index < slots.size(); ++index)
      values[slots[index]] = make_dual(values[slots[index]].val(), gradients[index]);
  }

  DeviceFormulas device_;
  TransientOutputs outputs_;
  TransientFormulas formulas_;
  DeviceDoubts doubts_;
  std::optional<DriveCircuit> circuit_;
  const Inputs* inputs_;
  std::vector<Variable> variables_;
  double accuracy_;
  bool is_finest_;
  mutable std::mutex mutex_;
  std::map<int, TransientWarmStart> warm_starts_;
};

}  // namespace

std::unique_ptr<Simulator> make_transient_simulator(const SimulatorContext& setting) {
  return std::make_unique<TransientSimulator>(setting);
}

}  // namespace fluxmap::study
