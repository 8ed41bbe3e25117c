#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/constants.h"
#include "fem/solver.h"
#include "mec/current_loop.h"
#include "study/models/field/device_formulas.h"

namespace fluxmap::study {
namespace {

using Loops = std::vector<mec::CurrentLoop>;

class LoopSimulator : public Simulator {
 public:
  explicit LoopSimulator(const SimulatorContext& setting)
      : device_(setting), inputs_(&setting.inputs) {
    const Table& table = setting.table;
    if (table["symmetry"].text != "axisymmetric")
      table["symmetry"].refuse(
          "current loops go round an axis. Use kind = \"fem\" for a planar device");
    for (const char* key :
         {"symmetry_planes", "boundary", "holes", "inner_edges", "applied_field"}) {
      if (!table.items(key).empty())
        table[key].refuse(
            "current loops lie in open space. Draw the whole device, without this key");
    }
    if (device_.induced() != Induced::none)
      table.entry().refuse(
          "current loops carry no eddy currents. Remove the `frequency` and all velocities, or use "
          "kind = \"fem\"");
    if (const ConfigNode* entry = table.find("magnet_loops"))
      magnet_loops_ = inputs_->whole_number(*entry, 1, 10000);
    if (const ConfigNode* entry = table.find("coil_grid"))
      coil_cells_ = inputs_->whole_number(*entry, 2, 200) - 1;
    inputs_->scope().offer_calls(
        {"force_y", "B", "Bx", "By", "volume", "mass"},
        [this](const Expression& call, const Origin& origin) { return compile(call, origin); });
  }

  /// Loops cannot cover one another, as regions do.
  [[nodiscard]] std::vector<std::string> check(const Values& values) const override {
    fem::Device device = device_.at(values);
    const std::vector<Dual> together = fem::region_volumes(device);
    const std::vector<fem::Region> regions = std::move(device.regions);
    for (std::size_t part = 0; part < regions.size(); ++part) {
      device.regions = {regions[part]};
      if (!loops_of(regions[part], device.unit).empty() &&
          fem::region_volumes(device).front() > (1 + 1e-6) * together[part]) {
        throw InputError(
            regions[part].origin,
            "a later region overlaps this one. Draw them apart, or use kind = \"fem\"");
      }
    }
    return {};
  }

  [[nodiscard]] std::vector<Drawn> draw(const Values& values) const override {
    return device_.draw(values);
  }

  void measure(Values& values) const override { device_.measure(values); }

  void simulate(Values& values, Simulation& /*simulation*/) override {
    const fem::Device device = device_.at(values);
    std::vector<Loops> loops;
    for (const fem::Region& region : device.regions) loops.push_back(loops_of(region, device.unit));
    for (const Force& force : forces_) values[force.result] = force_on(force.regions, loops);
    for (const Probe& probe : probes_) {
      MovingPoint field;
      for (const Loops& source : loops)
        field += mec::flux_density_of(
            source, Dual(device.unit) * MovingPoint{values[probe.x], values[probe.y]});
      values[probe.radial] = field.x;
      values[probe.axial] = field.y;
    }
  }

 private:
  struct Force {
    std::vector<int> regions;
    Slot result;
  };
  struct Probe {
    Slot x, y, radial, axial;
  };

  Slot compile(const Expression& call, const Origin& origin) {
    Tape& tape = inputs_->scope().tape();
    if (call.text == "volume" || call.text == "mass")
      return device_.parts().compile_volume_or_mass(call, origin, tape);
    if (call.text == "force_y") {
      return forces_
          .emplace_back(Force{device_.parts().named(call, call.arguments, origin),
                              tape.input(Stage::simulated)})
          .result;
    }
    if (call.arguments.size() != 2)
      throw InputError(origin, fmt::format("{0} takes a point: {0}(x, y)", call.text));
    const Probe probe{inputs_->add({call.arguments[0], origin}, Inputs::Rule::not_negative),
                      inputs_->add({call.arguments[1], origin}), tape.input(Stage::simulated),
                      tape.input(Stage::simulated)};
    probes_.push_back(probe);
    if (call.text == "B") return tape.apply("hypot", probe.radial, probe.axial);
    return call.text == "Bx" ? probe.radial : probe.axial;
  }

  [[nodiscard]] Loops loops_of(const fem::Region& region, double unit) const {
    const Material& material = region.material;
    if (material.curve || material.relative_permeability != 1.0) {
      throw InputError(
          region.origin,
          "current loops know no iron: mu_r must be 1. Use a model of the kind mec or fem");
    }
    if (!material.is_magnetic && region.current == 0.0 && region.current.size() == 0) return {};
    if (region.is_solid_ring)
      throw InputError(region.origin, "loops carry an even current. Remove `solid` from the coil");
    const std::vector<Corner>& corners = region.outline.corners();
    if (corners.size() != 4 || !region.extra_pieces.empty() ||
        std::ranges::any_of(region.outline.curves(), &Curve::is_arc)) {
      throw InputError(region.origin,
                       "loops can fill only a rectangle, or a polygon of four straight edges");
    }
    std::array<MovingPoint, 4> points;
    std::ranges::transform(corners, points.begin(),
                           [&](const Corner& corner) { return Dual(unit) * corner.point; });
    const Dual area = cross(points[2] - points[0], points[3] - points[1]) / 2;
    if (!material.is_magnetic)
      return mec::loops_of_coil(
          points, region.current_is_total ? Dual(region.current / area) : region.current,
          coil_cells_);
    const bool is_rectangle = points[0].y == points[1].y && points[1].x == points[2].x &&
                              points[2].y == points[3].y && points[3].x == points[0].x;
    if (!is_rectangle || points[0].x > points[1].x || region.magnetization.x != 0.0 ||
        region.direction_field.angle || region.current != 0.0) {
      throw InputError(
          region.origin,
          "a magnet of loops must be a `rectangle`, magnetised along y, without a current");
    }
    return mec::loops_of_magnet(points[0], points[2], material.remanence * region.magnetization.y,
                                magnet_loops_);
  }

  static Dual force_on(const std::vector<int>& body, const std::vector<Loops>& loops) {
    Dual force = 0.0;
    for (int source = 0; source < std::ssize(loops); ++source) {
      if (std::ranges::count(body, source) > 0) continue;
      for (const int part : body) {
        for (const auto& [place, current] : loops[part])
          force -= 2 * pi * place.x * current * mec::flux_density_of(loops[source], place).x;
      }
    }
    return force;
  }

  DeviceFormulas device_;
  Inputs* inputs_;
  int magnet_loops_ = 16;
  int coil_cells_ = 7;
  std::vector<Force> forces_;
  std::vector<Probe> probes_;
};

}  // namespace

ModelKind loops_kind() {
  // It knows all keys of a `fem` model, so that one that is inherited is refused with its reason.
  std::vector<Key> keys = DeviceFormulas::keys();
  for (Key& key : keys) {
    if (std::set<std::string>{"regions", "geometry", "groups", "coils"}.contains(key.name))
      continue;
    key.choices.clear();
    key.help = "Is refused: loops lie round an axis, in open space.";
    if (key.name == "symmetry") key.help = "Must be `axisymmetric`.";
    if (key.name == "probes")
      key.help = "Has no effect; it lets the model inherit from a `fem` one.";
    if (key.name == "linear") key.help = "Has no effect, since loops know no iron.";
  }
  keys.insert(keys.end(), {{"magnet_loops", Key::Type::formula,
                            "Nm: the loops on each wall of a magnet. Default 16."},
                           {"coil_grid", Key::Type::formula,
                            "Nc: a coil is cut into Nc - 1 by Nc - 1 loops. Default 8."},
                           {"accuracy", Key::Type::formula,
                            "Has no effect; it lets the model inherit from a `fem` one."}});
  return {"loops", "Iron-free magnets and coils about an axis, as current loops.", keys,
          DeviceFormulas::sections(),
          [](const SimulatorContext& setting) -> std::unique_ptr<Simulator> {
            return std::make_unique<LoopSimulator>(setting);
          }};
}

}  // namespace fluxmap::study
