#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "core/warnings.h"
#include "fem/mistakes.h"
#include "fem/sweep.h"
#include "study/models/field/device_doubts.h"
#include "study/models/field/device_formulas.h"

namespace fluxmap::study {
namespace {

using QuantityKind = fem::Quantity::Kind;

struct FieldCall {
  std::string_view name;
  QuantityKind kind;
  int axis = 0;
  bool needs_3d = false;
};

constexpr auto field_calls = std::to_array<FieldCall>({
    {"B", QuantityKind::flux_density},
    {"Bx", QuantityKind::flux_density_component, 0},
    {"By", QuantityKind::flux_density_component, 1},
    {"Bz", QuantityKind::flux_density_component, 2, true},
    {"mean_B", QuantityKind::mean_flux_density},
    {"max_B", QuantityKind::peak_flux_density},
    {"force_x", QuantityKind::force, 0},
    {"force_y", QuantityKind::force, 1},
    {"force_z", QuantityKind::force, 2, true},
    {"torque", QuantityKind::torque, 2},
    {"torque_x", QuantityKind::torque, 0, true},
    {"torque_y", QuantityKind::torque, 1, true},
    {"torque_z", QuantityKind::torque, 2, true},
    {"flux_linkage", QuantityKind::flux_linkage},
    {"energy", QuantityKind::energy},
    {"coenergy", QuantityKind::coenergy},
});

class FieldSimulator : public Simulator, public WarmStarted, public SweepPlanner {
 public:
  explicit FieldSimulator(const SimulatorContext& setting)
      : device_(setting),
        doubts_(setting),
        inputs_(&setting.inputs),
        accuracy_(field_accuracy(setting)),
        sweep_(device_.is_solid()) {
    std::vector<std::string> names = names_of(field_calls);
    names.insert(names.end(), {"volume", "mass"});
    inputs_->scope().offer_calls(names, [this](const Expression& call, const Origin& origin) {
      return compile(call, origin);
    });
  }

  [[nodiscard]] std::vector<std::string> check(const Values& values) const override {
    const fem::SweepPoint problem{device_.at(values), quantities_at(values)};
    fem::check(problem.device, problem.quantities);
    return mistakes_in(problem);
  }

  void measure(Values& values) const override {
    if (device_.parts().needs_volumes())
      device_.parts().set_volumes(fem::region_volumes(device_.at(values)), values);
  }

  int plan_sweep(int points, const std::function<Values(int)>& values_at) override {
    std::vector<fem::SweepPoint> all;
    for (int point = 0; point < points && points > 1 && points <= fem::Sweep::max_shared_points;
         ++point) {
      const Values values = values_at(point);
      all.push_back({device_.at(values), quantities_at(values)});
    }
    return sweep_.plan(points, all);
  }

  void simulate(Values& values, Simulation& simulation) override {
    if (probes_.empty() && simulation.file_stem.empty()) return;
    fem::Task task{accuracy_, simulation.rule, simulation.variables, simulation.finer};
    if (!simulation.file_stem.empty()) task.field_file = simulation.file_stem.string() + ".vtu";
    task.pursues_zeros = simulation.wants_errors;
    const fem::SweepPoint problem{device_.at(values), quantities_at(values)};
    const fem::Solution solution = sweep_.solve(simulation.point, problem, task);
    simulation.statistics = solution.statistics;
    for (std::size_t index = 0; index < probes_.size(); ++index)
      values[probes_[index].result] = solution.values[index];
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
    for (const Probe& probe : probes_) slots.push_back(probe.result);
    return slots;
  }
  [[nodiscard]] Meshes meshes(int first, int count) const override {
    return sweep_.stored(first, count);
  }
  void set_meshes(int first, int count, const Meshes& meshes) override {
    sweep_.restore(first, count, meshes);
  }

  [[nodiscard]] SimulatorTraits traits() const override {
    return {.can_refine = !probes_.empty(),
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
  struct Probe {
    fem::Quantity quantity;
    std::vector<Expression> arguments;
    Slots point{};
    Slot result = 0;
  };

  [[nodiscard]] std::vector<std::string> mistakes_in(const fem::SweepPoint& problem) const {
    std::vector<std::string> warnings = doubts_.about(problem.device, problem.quantities);
    add_warnings(fem::find_mistakes(problem.device, problem.quantities), warnings);
    return warnings;
  }

  Slot compile(const Expression& call, const Origin& origin) {
    Tape& tape = inputs_->scope().tape();
    Parts& parts = device_.parts();
    const auto* known = std::ranges::find(field_calls, call.text, &FieldCall::name);
    if (known == field_calls.end()) return parts.compile_volume_or_mass(call, origin, tape);
    if (known->needs_3d && !device_.is_solid()) {
      throw InputError(origin, fmt::format("{} needs symmetry = \"3d\". In 2-D the coordinates are "
                                           "x and y, and about an axis y is z",
                                           call.text));
    }
    for (const Probe& earlier : probes_) {
      if (earlier.quantity.kind == known->kind && earlier.quantity.axis == known->axis &&
          earlier.arguments == call.arguments)
        return earlier.result;
    }
    Probe probe{{.kind = known->kind, .axis = known->axis, .origin = origin}, call.arguments};
    std::span<const Expression> arguments = call.arguments;
    const std::size_t dimension = device_.is_solid() ? 3 : 2;
    if (probe.quantity.is_at_point() && arguments.size() != dimension) {
      throw InputError(origin,
                       fmt::format("{0} takes a point: {0}(x, y{1}). For a region, use mean_B",
                                   call.text, device_.is_solid() ? ", z" : ""));
    }
    const bool has_pivot = known->kind == QuantityKind::torque && arguments.size() > dimension &&
                           !parts.is_part(arguments[arguments.size() - dimension]);
    if (probe.quantity.is_at_point() || has_pivot) {
      for (const Expression& coordinate : arguments.last(dimension))
        probe.point.push_back(inputs_->add({coordinate, origin}));
      arguments = arguments.first(arguments.size() - dimension);
    }
    probe.quantity.regions = parts.named(call, arguments, origin);
    if (arguments.empty() && !probe.quantity.is_at_point() && known->kind < QuantityKind::energy) {
      if (known->kind == QuantityKind::flux_linkage) {
        throw InputError(origin,
                         "flux_linkage needs the regions of the winding, as in flux_linkage(coil)");
      }
      probe.quantity.regions = parts.all();
    }
    probe.result = tape.input(Stage::simulated);
    return probes_.emplace_back(std::move(probe)).result;
  }

  [[nodiscard]] std::vector<fem::Quantity> quantities_at(const Values& values) const {
    std::vector<fem::Quantity> quantities;
    for (const Probe& probe : probes_) {
      quantities.push_back(probe.quantity);
      for (int axis = 0; axis < std::ssize(probe.point); ++axis)
        quantities.back().point[axis] = values[probe.point[axis]];
    }
    return quantities;
  }

  DeviceFormulas device_;
  DeviceDoubts doubts_;
  Inputs* inputs_;
  double accuracy_;
  std::vector<Probe> probes_;
  fem::Sweep sweep_;
};

/// At this accuracy the first mesh mostly needs no refinement.
std::vector<ConfigNode> rough_mesh(const ConfigNode& /*model*/) {
  return {{.kind = ConfigNode::Kind::number, .name = "accuracy", .number = 0.1}};
}

}  // namespace

ModelKind fem_kind() {
  std::vector<Key> keys = DeviceFormulas::keys();
  keys.push_back(
      {"accuracy", Key::Type::formula, "The relative error asked of each output. Default 1e-3."});
  return {"fem",
          "Magnetostatics by finite elements.",
          keys,
          DeviceFormulas::sections(),
          [](const SimulatorContext& setting) -> std::unique_ptr<Simulator> {
            return std::make_unique<FieldSimulator>(setting);
          },
          "field",
          rough_mesh};
}

}  // namespace fluxmap::study
