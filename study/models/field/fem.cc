#include <fmt/format.h>

#include <algorithm>

#include "core/warnings.h"
#include "fem/coils.h"
#include "fem/mistakes.h"
#include "fem/sweep.h"
#include "study/models/field/device_doubts.h"
#include "study/models/field/field_outputs.h"
#include "study/models/transient/transient_formulas.h"
#include "study/models/transient/transient_simulator.h"

namespace fluxmap::study {
namespace {

Estimate scaled(const Estimate& estimate, double factor) {
  return {factor * estimate.value, std::abs(factor) * estimate.error,
          std::abs(factor) * estimate.absolute_sum};
}

class FieldSimulator : public Simulator, public WarmStarted, public SweepPlanner {
 public:
  explicit FieldSimulator(const SimulatorContext& setting)
      : device_(setting),
        outputs_(device_, setting),
        doubts_(setting, device_.regions()),
        accuracy_(field_accuracy(setting)),
        sweep_(device_.is_solid()) {}

  [[nodiscard]] std::vector<std::string> check(const Values& values) const override {
    const fem::SweepPoint problem = problem_at(values);
    fem::check(problem.device, problem.quantities);
    return mistakes_in(problem);
  }

  void measure(Values& values) const override { device_.measure(values); }

  int plan_sweep(int points, const std::function<Values(int)>& values_at) override {
    std::vector<fem::SweepPoint> all;
    if (points > fem::Sweep::max_shared_points) {
      for (const int point : {0, 1, points / 3, points - 1})
        all.push_back(problem_at(values_at(point)));
    } else {
      for (int point = 0; point < points && points > 1; ++point)
        all.push_back(problem_at(values_at(point)));
    }
    return sweep_.plan(points, all);
  }

  bool foresee_sliding(const Values& first, const Values& second) override {
    return sweep_.foresee_sliding(problem_at(first), problem_at(second));
  }

  void simulate(Values& values, Simulation& simulation) override {
    if (outputs_.readings().empty() && simulation.file_stem.empty()) return;
    const fem::SweepPoint problem = problem_at(values);
    fem::Task task{accuracy_, rule_for(problem.device, simulation.rule), simulation.variables,
                   simulation.finer};
    if (!simulation.file_stem.empty()) task.field_file = simulation.file_stem.string() + ".vtu";
    task.pursues_zeros = simulation.wants_errors;
    fem::Solution solution = sweep_.solve(simulation.point, problem, task);
    turn_linkages_into_inductances(problem.device, task, solution, simulation);
    simulation.statistics = solution.statistics;
    for (std::size_t index = 0; index < solution.values.size(); ++index)
      values[outputs_.readings()[index].result] = solution.values[index];
    simulation.estimates = solution.estimates;
    simulation.warnings = mistakes_in(problem);
    add_warnings(solution.warnings, simulation.warnings);
    for (const int part : solution.beyond_table)
      simulation.warnings.push_back(device_.parts().material(part).beyond_table);
    simulation.lacks_derivatives = simulation.variables > 0 && !solution.has_derivatives;
  }

  [[nodiscard]] std::vector<Drawn> draw(const Values& values) const override {
    return device_.draw(values);
  }
  [[nodiscard]] Slots results() const override {
    Slots slots;
    for (const FieldOutputs::Reading& reading : outputs_.readings())
      slots.push_back(reading.result);
    return slots;
  }
  [[nodiscard]] Meshes meshes(int first, int count) const override {
    return sweep_.stored(first, count);
  }
  void set_meshes(int first, int count, const Meshes& meshes) override {
    sweep_.restore(first, count, meshes);
  }

  [[nodiscard]] SimulatorTraits traits() const override {
    return {.can_refine = !outputs_.readings().empty(),
            .accuracy = accuracy_,
            // A morphed mesh is smooth, and a new one jumps by a part of the accuracy.
            .noise = accuracy_ * 1e-3,
            .inaccuracy = {"It is small against the terms that cancel in it. Unless it is zero by "
                           "symmetry, lower `accuracy`"},
            .is_expensive = true,
            .ranks = device_.is_solid() ? Ranks::all : Ranks::any,
            .keeps_meshes = true,
            .writes_pictures = true};
  }
  [[nodiscard]] SimulatorSources sources() const override { return {.files = device_.files()}; }

 private:
  [[nodiscard]] fem::SweepPoint problem_at(const Values& values) const {
    return {device_.at(values), outputs_.quantities_at(values)};
  }

  [[nodiscard]] std::vector<std::string> mistakes_in(const fem::SweepPoint& problem) const {
    std::vector<std::string> warnings;
    add_warnings(doubts_.about(problem.device, problem.quantities), warnings);
    add_warnings(fem::find_mistakes(problem.device, problem.quantities), warnings);
    return warnings;
  }

  /// A coil that alone drives the field has its flux linkage for each ampere. Any other needs
  /// solves of its own.
  void turn_linkages_into_inductances(const fem::Device& device, const fem::Task& task,
                                      fem::Solution& solution, Simulation& simulation) const {
    for (std::size_t index = 0; index < outputs_.readings().size(); ++index) {
      const FieldOutputs::Reading& reading = outputs_.readings()[index];
      if (!reading.inductance_of) continue;
      const fem::Coil& coil = device.coils[*reading.inductance_of];
      if (coil.current != 0.0 && fem::is_only_source(device, coil)) {
        solution.values[index] /= coil.current;
        solution.estimates[index] = scaled(solution.estimates[index], 1 / coil.current.val());
        continue;
      }
      const fem::Inductance own =
          fem::solve_inductance(device, coil, reading.quantity.origin, task);
      solution.values[index] = own.value;
      solution.estimates[index] = own.estimate;
      solution.has_derivatives &= own.has_derivatives;
      simulation.other_solves += own.solves;
    }
  }

  /// The rule of the outputs, for a solver that has flux linkages in the place of inductances.
  [[nodiscard]] AccuracyRule rule_for(const fem::Device& device, const AccuracyRule& rule) const {
    return [this, &device, &rule](std::span<const Estimate> linkages, Demand demand) {
      std::vector<Estimate> estimates(linkages.begin(), linkages.end());
      for (std::size_t index = 0; index < estimates.size(); ++index) {
        const std::optional<int> coil = outputs_.readings()[index].inductance_of;
        if (coil && device.coils[*coil].current != 0.0)
          estimates[index] = scaled(estimates[index], 1 / device.coils[*coil].current.val());
      }
      return rule(estimates, demand);
    };
  }

  DeviceFormulas device_;
  FieldOutputs outputs_;
  DeviceDoubts doubts_;
  double accuracy_;
  fem::Sweep sweep_;
};

/// At this accuracy the first mesh mostly needs no refinement. A transient gets its tables too.
std::vector<ConfigNode> rough_mesh(const ConfigNode& model) {
  using Kind = ConfigNode::Kind;
  const ConfigNode* transient = model.find("transient");
  std::vector<ConfigNode> keys{
      {.kind = Kind::number, .name = "accuracy", .number = transient != nullptr ? 0.03 : 0.1}};
  const ConfigNode* choice = transient != nullptr ? transient->find("eddy_currents") : nullptr;
  if (transient != nullptr && (choice == nullptr || choice->flag))
    keys.push_back({.name = "transient",
                    .items = {{.kind = Kind::text, .name = "eddy_currents", .text = "auto"}}});
  return keys;
}

}  // namespace

ModelKind fem_kind() {
  std::vector<Key> keys = DeviceFormulas::keys();
  std::ranges::move(TransientFormulas::keys(), std::back_inserter(keys));
  std::vector<const TableSchema*> sections = DeviceFormulas::sections();
  sections.insert(sections.end(),
                  {&TransientFormulas::transient_section(), &TransientFormulas::motion_section()});
  keys.push_back(
      {"accuracy", Key::Type::formula, "The relative error asked of each output. Default 1e-3."});
  return {"fem",
          "Static, alternating and transient magnetic fields by finite elements.",
          keys,
          sections,
          [](const SimulatorContext& setting) -> std::unique_ptr<Simulator> {
            if (setting.table.find("transient") != nullptr)
              return make_transient_simulator(setting);
            return std::make_unique<FieldSimulator>(setting);
          },
          "field",
          rough_mesh};
}

}  // namespace fluxmap::study
