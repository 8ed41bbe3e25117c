#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "core/spelling.h"
#include "fem/layout.h"
#include "fem/solver.h"
#include "study/kinds/device_formulas.h"

namespace fluxmap::study {
namespace {

using QuantityKind = fem::Quantity::Kind;

struct FieldCall {
  std::string_view name;
  QuantityKind kind;
};

constexpr auto field_calls = std::to_array<FieldCall>({
    {"B", QuantityKind::flux_density},
    {"Bx", QuantityKind::flux_density_x},
    {"By", QuantityKind::flux_density_y},
    {"mean_B", QuantityKind::mean_flux_density},
    {"max_B", QuantityKind::peak_flux_density},
    {"force_x", QuantityKind::force_x},
    {"force_y", QuantityKind::force_y},
    {"torque", QuantityKind::torque},
    {"flux_linkage", QuantityKind::flux_linkage},
    {"energy", QuantityKind::energy},
    {"coenergy", QuantityKind::coenergy},
});

class FieldSimulator : public Simulator {
 public:
  explicit FieldSimulator(const Setting& setting) : device_(setting), inputs_(&setting.inputs) {
    if (const Entry* entry = setting.table.find("accuracy"))
      accuracy_ = inputs_->constant(*entry, 1e-8, 0.5);
    std::vector<std::string> names = names_of(field_calls);
    names.insert(names.end(), {"volume", "mass"});
    inputs_->scope().offer_calls(names, [this](const Expression& call, const Origin& origin) {
      return compile(call, origin);
    });
  }

  void check(const Values& values) const override {
    fem::check(device_.at(values), quantities_at(values));
  }

  void measure(Values& values) const override {
    if (device_.parts().needs_volumes())
      device_.parts().set_volumes(fem::region_volumes(device_.at(values)), values);
  }

  void simulate(Values& values, Simulation& simulation) override {
    if (probes_.empty() && simulation.file_stem.empty()) return;
    fem::Task task{accuracy_, simulation.rule, simulation.variables, simulation.finer};
    if (!simulation.file_stem.empty()) task.field_file = simulation.file_stem.string() + ".vtu";
    fem::Solver solver = take_solver(simulation);
    const fem::Solution solution = solver.solve(device_.at(values), quantities_at(values), task);
    keep_solver(simulation, std::move(solver));
    simulation.statistics = {{"unknowns", solution.unknowns},
                             {"factorisations", solution.factorisations},
                             {"meshes", solution.remeshed ? 1 : 0}};
    for (std::size_t index = 0; index < probes_.size(); ++index)
      values[probes_[index].result] = solution.values[index];
    simulation.estimates = solution.estimates;
    simulation.warnings = solution.warnings;
    simulation.lacks_derivatives = simulation.variables > 0 && !solution.has_derivatives;
  }

  [[nodiscard]] Slots results() const override {
    Slots slots;
    for (const Probe& probe : probes_) slots.push_back(probe.result);
    return slots;
  }
  [[nodiscard]] bool can_refine() const override { return !probes_.empty(); }
  /// The chains do not depend on the number of jobs, and so neither do the meshes.
  [[nodiscard]] int chain_length(int points) const override {
    return points <= 3 ? points : std::min((points + 1) / 2, 25);
  }
  [[nodiscard]] double accuracy() const override { return accuracy_; }
  /// A morphed mesh is smooth, and a new one jumps by a part of the accuracy.
  [[nodiscard]] double noise() const override { return accuracy_ * 1e-3; }

 private:
  struct Probe {
    fem::Quantity quantity;
    std::vector<Expression> arguments;
    Slots point{};
    Slot result = 0;
  };

  Slot compile(const Expression& call, const Origin& origin) {
    Program& program = inputs_->scope().program();
    Parts& parts = device_.parts();
    const auto* known = std::ranges::find(field_calls, call.text, &FieldCall::name);
    if (known == field_calls.end()) return parts.compile_volume_or_mass(call, origin, program);
    for (const Probe& earlier : probes_) {
      if (earlier.quantity.kind == known->kind && earlier.arguments == call.arguments)
        return earlier.result;
    }
    Probe probe{{.kind = known->kind, .origin = origin}, call.arguments};
    std::span<const Expression> arguments = call.arguments;
    if (probe.quantity.is_at_point() && arguments.size() != 2) {
      throw InputError(
          origin, fmt::format("{0} takes a point: {0}(x, y). For a region, use mean_B", call.text));
    }
    const bool has_pivot = known->kind == QuantityKind::torque && arguments.size() > 2 &&
                           !parts.is_part(arguments[arguments.size() - 2]);
    if (probe.quantity.is_at_point() || has_pivot) {
      for (const Expression& coordinate : arguments.last(2))
        probe.point.push_back(inputs_->add({coordinate, origin}));
      arguments = arguments.first(arguments.size() - 2);
    }
    probe.quantity.regions = parts.named(call, arguments, origin);
    if (arguments.empty() && !probe.quantity.is_at_point() && known->kind < QuantityKind::energy) {
      if (known->kind == QuantityKind::flux_linkage) {
        throw InputError(origin,
                         "flux_linkage needs the regions of the winding, as in flux_linkage(coil)");
      }
      probe.quantity.regions = parts.all();
    }
    probe.result = program.input(Stage::simulated);
    return probes_.emplace_back(std::move(probe)).result;
  }

  [[nodiscard]] std::vector<fem::Quantity> quantities_at(const Values& values) const {
    std::vector<fem::Quantity> quantities;
    for (const Probe& probe : probes_) {
      quantities.push_back(probe.quantity);
      if (!probe.point.empty())
        quantities.back().point = {values[probe.point[0]], values[probe.point[1]]};
    }
    return quantities;
  }

  /// Each point of a sweep keeps its own mesh, so that it is smooth in the design, and first takes
  /// it from the point before it in its chain.
  fem::Solver take_solver(const Simulation& simulation) {
    const std::scoped_lock lock(mutex_);
    auto found = solvers_.find(simulation.point);
    if (found == solvers_.end() && simulation.point % chain_length(simulation.points) > 0)
      found = solvers_.find(simulation.point - 1);
    return found != solvers_.end() ? found->second : fem::Solver();
  }

  /// A long sweep keeps only what the next point needs, to bound the memory.
  void keep_solver(const Simulation& simulation, fem::Solver solver) {
    constexpr int most_meshes = 64;
    const std::scoped_lock lock(mutex_);
    solvers_[simulation.point] = std::move(solver);
    if (simulation.points <= most_meshes) return;
    const int chain = chain_length(simulation.points);
    if (simulation.point % chain > 0) solvers_.erase(simulation.point - 1);
    if (simulation.point % chain == chain - 1) solvers_.erase(simulation.point);
  }

  DeviceFormulas device_;
  Inputs* inputs_;
  double accuracy_ = 1e-3;
  std::vector<Probe> probes_;
  std::mutex mutex_;
  std::map<int, fem::Solver> solvers_;  // by point of the sweep
};

}  // namespace

ModelKind fem_kind() {
  std::vector<Key> keys = DeviceFormulas::keys();
  keys.push_back(
      {"accuracy", Key::Type::formula, "The relative error asked of each output. Default 1e-3."});
  return {"fem", "Magnetostatics by finite elements.", keys, DeviceFormulas::sections(),
          [](const Setting& setting) -> std::unique_ptr<Simulator> {
            return std::make_unique<FieldSimulator>(setting);
          }};
}

}  // namespace fluxmap::study
