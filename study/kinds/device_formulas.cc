#include "study/kinds/device_formulas.h"

#include <fmt/format.h>

#include <algorithm>

namespace fluxmap::study {
namespace {

using enum Key::Type;

std::vector<Key> with_shapes(std::vector<Key> keys) {
  std::ranges::move(Shape::keys(), std::back_inserter(keys));
  return keys;
}

const Key flux_key{"flux",
                   text,
                   "Whether the flux runs along it, or meets it at right angles as at ideal iron.",
                   true,
                   {"parallel", "normal"}};

const Section& region_section() {
  static const Section section{
      "A region",
      with_shapes({{"name", text, "What outputs call it.", true},
                   {"material", text, "One of `[materials]`. Default: air."},
                   {"magnetization", list, "`[x, y]`: the direction of a magnet's remanence."},
                   {"current_density", formula,
                    "In A/m^2; positive is +z in the plane and +phi about the axis."},
                   {"ampere_turns", formula,
                    "In place of `current_density`: the whole current, spread evenly."},
                   {"turns", formula,
                    "Multiplies `flux_linkage`; negative for a return side. Default 1."}})};
  return section;
}

const Section& plane_section() {
  static const Section section{
      "A symmetry plane",
      {{"x", formula, "Mirrors the device in this x. The side with larger x is solved."},
       {"y", formula, "Likewise in y."},
       flux_key}};
  return section;
}

const Section& boundary_section() {
  static const Section section{"The boundary", with_shapes({flux_key})};
  return section;
}

fem::Flux flux_of(const Table& table) {
  return table["flux"].text == "normal" ? fem::Flux::normal : fem::Flux::parallel;
}

}  // namespace

std::vector<Key> DeviceFormulas::keys() {
  return {{"symmetry", text, "About an axis, x is r and y is z.", true, {"planar", "axisymmetric"}},
          {"depth", formula, "Of a planar device, in the length unit. Default: one metre."},
          {"regions", list, "A list of regions. A later one covers an earlier one.", true},
          {"symmetry_planes", list, "A list of symmetry planes, at most one in x and one in y."},
          {"boundary", table, "Ends space at a shape. Default: space is open."},
          {"linear", flag, "Gives each B-H steel the largest permeability of its curve."}};
}

std::vector<const Section*> DeviceFormulas::sections() {
  return {&region_section(), &plane_section(), &boundary_section()};
}

DeviceFormulas::DeviceFormulas(const Setting& setting)
    : symmetry_(setting.table["symmetry"].text == "planar" ? fem::Symmetry::planar
                                                           : fem::Symmetry::axisymmetric),
      unit_(setting.unit),
      depth_(
          setting.inputs.add_or(setting.table.find("depth"), 1 / unit_, Inputs::Rule::positive)) {
  if (const Entry* depth = setting.table.find("depth");
      depth != nullptr && symmetry_ != fem::Symmetry::planar) {
    depth->refuse("only a planar model has a depth. Remove the key");
  }
  if (setting.table.items("regions").empty())
    setting.table["regions"].refuse("give at least one region");
  for (const Entry& entry : setting.table.items("regions")) add_region(entry, setting);
  for (const Entry& entry : setting.table.items("symmetry_planes"))
    add_plane(entry, setting.inputs);
  if (const Entry* entry = setting.table.find("boundary")) {
    const Table boundary(*entry, boundary_section());
    boundary_.emplace(boundary, setting.inputs);
    boundary_flux_ = flux_of(boundary);
  }
}

void DeviceFormulas::add_region(const Entry& entry, const Setting& setting) {
  const Table region(entry, region_section());
  Inputs& inputs = setting.inputs;
  const MaterialSlots material =
      setting.materials.compile(region.find("material"), setting.table.is_set("linear"), inputs);
  const Entry* direction = region.find("magnetization");
  if (material.is_magnet && direction == nullptr) {
    entry.refuse(
        "its material is a magnet, so it needs a direction, such as magnetization = [0, 1]");
  }
  if (!material.is_magnet && direction != nullptr) {
    direction->refuse("the region's material is no magnet. Give it one that has a `remanence`");
  }
  parts_.add(region["name"], material);
  const Entry* current = region.at_most_one_of({"current_density", "ampere_turns"});
  regions_.push_back({Shape(region, inputs), entry.origin,
                      direction != nullptr ? inputs.add_list(*direction, 2, "[x, y]") : Slots(),
                      inputs.add_or(current, 0), region.find("ampere_turns") != nullptr,
                      inputs.add_or(region.find("turns"), 1)});
}

void DeviceFormulas::add_plane(const Entry& entry, Inputs& inputs) {
  const Table plane(entry, plane_section());
  const Entry& position = plane.one_of({"x", "y"});
  const int axis = position.name == "x" ? 0 : 1;
  if (axis == 0 && symmetry_ == fem::Symmetry::axisymmetric) {
    position.refuse("an axisymmetric device can be mirrored only in y. The axis needs no plane");
  }
  if (std::ranges::count(planes_, axis, &Plane::axis) > 0) {
    position.refuse(fmt::format("there is a plane in {} already. Use `boundary` for more walls",
                                position.name));
  }
  planes_.push_back({axis, inputs.add(position), flux_of(plane)});
}

fem::Device DeviceFormulas::at(const Values& values) const {
  fem::Device device{symmetry_, unit_, values[depth_]};
  device.regions.reserve(regions_.size());
  for (int part = 0; part < std::ssize(regions_); ++part) {
    const Region& region = regions_[part];
    MovingPoint direction;
    if (!region.magnetization.empty()) {
      direction = {values[region.magnetization[0]], values[region.magnetization[1]]};
      if (norm(place_of(direction)) == 0) {
        throw InputError(region.origin,
                         "the magnetization [0, 0] has no direction. Give one, such as [0, 1]");
      }
      direction = Dual(1 / sqrt(dot(direction, direction))) * direction;
    }
    device.regions.push_back({parts_.name(part), region.shape.at(values, device.is_axisymmetric()),
                              region.origin, parts_.material(part).at(values), direction,
                              values[region.current], region.current_is_total,
                              values[region.turns]});
  }
  for (const Plane& plane : planes_)
    device.planes.push_back({plane.axis, values[plane.position], plane.flux});
  if (boundary_) device.boundary = {boundary_->at(values, false), boundary_flux_};
  return device;
}

}  // namespace fluxmap::study
