#include "study/models/field/device_formulas.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "fem/coils.h"
#include "fem/geometry/device_picture.h"
#include "study/models/field/probes.h"

namespace fluxmap::study {
namespace {

using enum Key::Type;

const Key flux_key{"flux",
                   text,
                   "Whether the flux runs along it, or meets it at right angles as at ideal iron.",
                   true,
                   {"parallel", "normal"}};

const TableSchema& group_section() {
  static const TableSchema section{"A group that moves", RigidMotion::keys()};
  return section;
}

const TableSchema& plane_section() {
  static const TableSchema section{
      "A symmetry plane",
      {{"x", formula, "Mirrors the device in this x. The side with larger x is solved."},
       {"y", formula, "Likewise in y."},
       {"z", formula, "3-D. Likewise in z."},
       flux_key}};
  return section;
}

const TableSchema& boundary_section() {
  static const TableSchema section{
      "The boundary, or a hole",
      with_shape_keys(
          {{"flux", any,
            "`parallel` or `normal`, as for a symmetry plane, or in the plane a condition. "
            "A `polygon` may have a "
            "list, with one for the edge from each corner to the next.",
            true}})};
  return section;
}

fem::Symmetry symmetry_of(const std::string& name) {
  if (name == "3d") return fem::Symmetry::solid;
  return name == "planar" ? fem::Symmetry::planar : fem::Symmetry::axisymmetric;
}

WallFormulas plane_wall(const ConfigNode& entry, Inputs& inputs, double accuracy) {
  const Table table(entry, boundary_section());
  refuse_solid_keys(table);
  return {table, inputs, accuracy};
}

fem::Flux flux_of(const Table& table) {
  return table["flux"].text == "normal" ? fem::Flux::normal : fem::Flux::parallel;
}

}  // namespace

double field_accuracy(const SimulatorContext& setting) {
  const ConfigNode* entry = setting.table.entry().find("accuracy");
  return entry != nullptr ? setting.inputs.constant(*entry, 1e-8, 0.5) : 1e-3;
}

std::vector<Key> DeviceFormulas::keys() {
  return {
      {"symmetry",
       text,
       "About an axis, x is r and y is z.",
       true,
       {"planar", "axisymmetric", "3d"}},
      {"depth", formula, "Of a planar device, in the length unit. Default: one metre."},
      {"geometry", text, "A `.geo`, `.dxf` or `.step` file, from which regions take their shapes."},
      {"regions", list, "A list of regions. A later one covers an earlier one.", true},
      {"groups", table,
       "`group = { rotate, move }`: moves all regions of a group, after their own motion."},
      {"frequency", formula,
       "In Hz. The sources then alternate, and conductors carry eddy currents. Not in 3-D."},
      {"coils", table, "One table for each coil."},
      {"probes", table,
       "`name = { from, to, points }` or `{ at }`: points at which `B` and the like give a list."},
      {"applied_field", list,
       "`[Bx, By]`, or `[Bx, By, Bz]` in 3-D: a uniform field from far away, in T."},
      {"symmetry_planes", list, "A list of symmetry planes, at most one for each axis."},
      {"boundary", table, "Ends space at a shape. Default: space is open."},
      {"holes", list, "In the plane: a list of shapes that are not solved, each with a `flux`."},
      {"inner_edges", list,
       "In the plane: a list of paths within the model that hold the potential."},
      {"linear", flag, "Gives each B-H steel the largest permeability of its curve."}};
}

std::vector<const TableSchema*> DeviceFormulas::sections() {
  return {&RegionFormulas::section(),
          &RigidMotion::rotation_section(),
          &group_section(),
          &CoilFormulas::section(),
          &probe_section(),
          &plane_section(),
          &boundary_section(),
          &InnerEdgeFormulas::section(),
          &WallFormulas::condition_section()};
}

DeviceFormulas::DeviceFormulas(const SimulatorContext& setting)
    : symmetry_(symmetry_of(setting.table["symmetry"].text)),
      induced_(induced_in(setting.table)),
      frequency_(
          setting.inputs.add_or(setting.table.find("frequency"), 0, Inputs::Rule::not_negative)),
      unit_(setting.unit),
      accuracy_(field_accuracy(setting)),
      depth_(
          setting.inputs.add_or(setting.table.find("depth"), 1 / unit_, Inputs::Rule::positive)) {
  if (const ConfigNode* depth = setting.table.find("depth");
      depth != nullptr && symmetry_ != fem::Symmetry::planar) {
    depth->refuse("only a planar model has a depth. Remove the key");
  }
  if (setting.table.items("regions").empty())
    setting.table["regions"].refuse("give at least one region");
  if (const ConfigNode* file = setting.table.find("geometry"))
    geometry_.emplace(*file, setting, symmetry_);
  read_regions(setting);
  read_coils(setting.table, setting.inputs);
  for (const ConfigNode& entry : setting.table.items("symmetry_planes"))
    add_plane(entry, setting.inputs);
  read_walls(setting.table, setting.inputs);
  read_applied_field(setting.table, setting.inputs);
  setting.inputs.question_angles();
}

void DeviceFormulas::read_regions(const SimulatorContext& setting) {
  const Table& model = setting.table;
  Inputs& inputs = setting.inputs;
  std::map<std::string, RigidMotion> groups;
  for (const ConfigNode& group : model.items("groups"))
    groups.try_emplace(group.name, Table(group, group_section()), is_solid(), inputs);
  std::vector<std::string> movable;
  for (const ConfigNode& entry : model.items("regions")) {
    const Table region(entry, RegionFormulas::section());
    const MaterialSlots material =
        setting.materials.compile(region.find("material"), model.is_set("linear"), inputs);
    const auto first = static_cast<int>(regions_.size());
    parts_.add(region["name"], material, region.find("group"));
    const std::string group = movable.emplace_back(parts_.group(first));
    const RegionFormulas::Context context{
        inputs,
        symmetry_,
        accuracy_,
        material,
        geometry_ ? &*geometry_ : nullptr,
        groups.contains(group) ? &groups.at(group) : nullptr,
        CoilFormulas::any_lists(model.items("coils"), parts_.name(first)) ||
            CoilFormulas::any_lists(model.items("coils"), group),
        induced_};
    for_each_copy(region.find("repeat"), inputs, [&] {
      if (std::ssize(regions_) > first) parts_.add_copy(entry.origin);
      regions_.emplace_back(region, context);
    });
  }
  for (const ConfigNode& group : model.items("groups")) {
    if (std::ranges::count(movable, group.name) == 0)
      group.refuse(fmt::format("no region has group = \"{}\". {}", group.name,
                               suggest(group.name, movable)));
  }
  if (geometry_) geometry_->question_unclaimed(inputs);
}

void DeviceFormulas::read_coils(const Table& model, Inputs& inputs) {
  std::map<int, std::string> owners;
  for (const ConfigNode& entry : model.items("coils")) {
    for (const int part : coils_.emplace_back(entry, induced_, parts_, inputs).regions()) {
      if (const auto [owner, is_new] = owners.try_emplace(part, entry.name); !is_new) {
        entry.refuse(
            fmt::format("'{}' belongs to the coil '{}' already. Draw a region for each coil",
                        parts_.name(part), owner->second));
      }
    }
  }
}

void DeviceFormulas::read_walls(const Table& model, Inputs& inputs) {
  for (const ConfigNode& hole : model.items("holes")) {
    if (is_solid()) hole.refuse("only a 2-D model has holes. Draw a region of high `mu_r`");
    holes_.push_back(plane_wall(hole, inputs, accuracy_));
  }
  for (const ConfigNode& edge : model.items("inner_edges")) {
    if (is_solid()) edge.refuse("only a 2-D model has inner edges. Remove the key");
    inner_edges_.emplace_back(edge, inputs);
  }
  const ConfigNode* entry = model.find("boundary");
  if (entry == nullptr) return;
  if (!is_solid()) {
    boundary_ = plane_wall(*entry, inputs, accuracy_);
    return;
  }
  const Table table(*entry, boundary_section());
  TableSchema{"", {flux_key}}.check({.items = {table["flux"]}});
  solid_boundary_ = {
      {table, inputs, accuracy_}, {table, true, inputs}, flux_of(table), entry->origin};
}

void DeviceFormulas::read_applied_field(const Table& model, Inputs& inputs) {
  const ConfigNode* entry = model.find("applied_field");
  if (entry == nullptr) return;
  if (boundary_ || solid_boundary_ || !holes_.empty() || !inner_edges_.empty()) {
    entry->refuse(
        "it comes from far away, so it needs open space. Remove the `boundary`, `holes` and "
        "`inner_edges`, or prescribe a `potential` there");
  }
  applied_origin_ = entry->origin;
  applied_field_ = is_solid() ? inputs.add_list(*entry, 3, "[Bx, By, Bz]")
                              : inputs.add_list(*entry, 2, "[Bx, By]");
  for (const Slot slot : applied_field_)
    inputs.question(entry, slot, 50, HUGE_VAL,
                    "this is a very large field. Give B in T, not H in A/m");
}

void DeviceFormulas::check_applied_field(const fem::Device& device) const {
  const Point3 field = place_of(device.applied_field);
  const double nothing = 1e-12 * norm(field);
  if (device.is_axisymmetric() && std::abs(field.x) > nothing) {
    throw InputError(
        applied_origin_,
        R"(about an axis a uniform field runs along it. Give [0, B], or use symmetry = "3d")");
  }
  for (const fem::SymmetryPlane& plane : device.planes) {
    const double breach = plane.flux == fem::Flux::parallel ? std::abs(field[plane.axis])
                                                            : norm(across(field, plane.axis));
    if (breach <= nothing) continue;
    throw InputError(applied_origin_,
                     fmt::format("it does not fit the `flux` of the symmetry plane in {}. "
                                 "Change that, or remove the plane",
                                 "xyz"[plane.axis]));
  }
}

void DeviceFormulas::add_plane(const ConfigNode& entry, Inputs& inputs) {
  const Table plane(entry, plane_section());
  if (!is_solid() && plane.find("z") != nullptr)
    plane["z"].refuse("only a model with symmetry = \"3d\" takes this key. Remove it, or set that");
  const ConfigNode& position =
      is_solid() ? plane.one_of({"x", "y", "z"}) : plane.one_of({"x", "y"});
  const int axis = position.name.front() - 'x';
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
  if (induced_ != Induced::none && !is_solid()) device.frequency = values[frequency_];
  device.regions.reserve(regions_.size());
  const auto claimed = geometry_ ? geometry_->at(values, device.outline_error)
                                 : std::vector<std::vector<fem::RegionPiece>>();
  for (const RegionFormulas& region : regions_)
    device.regions.push_back(region.at(values, claimed, device.outline_error));
  for (const Plane& plane : planes_)
    device.planes.push_back({plane.axis, values[plane.position], plane.flux});
  if (boundary_) device.boundary = {boundary_->add_edges(values, device)};
  for (const WallFormulas& hole : holes_) device.holes.push_back(hole.add_edges(values, device));
  for (const InnerEdgeFormulas& edge : inner_edges_) edge.add_edges(values, device);
  if (solid_boundary_) {
    const auto& [shape, motion, flux, origin] = *solid_boundary_;
    std::vector<Prism> prisms = shape.at(values, device.outline_error);
    if (prisms.size() > 1)
      throw InputError(origin, "a whole ring cannot be a boundary. Revolve a `rectangle`");
    if (motion.is_given()) move_solid(prisms.front(), motion.at(values), motion.rotates());
    device.boundary = {std::move(prisms.front().outline), flux, prisms.front().extrusion};
  }
  device.applied_field = vector_of(applied_field_, values);
  check_applied_field(device);
  for (const CoilFormulas& coil : coils_) coil.add_to(device, values);
  fem::drive_coils(device);
  return device;
}

void DeviceFormulas::measure(Values& values) const {
  if (!parts_.needs_volumes() && std::ranges::none_of(coils_, &CoilFormulas::has_size)) return;
  const fem::Device device = at(values);
  if (parts_.needs_volumes()) parts_.set_volumes(fem::region_volumes(device), values);
  for (std::size_t index = 0; index < coils_.size(); ++index)
    coils_[index].measure(device.coils[index], values);
}

std::vector<Drawn> DeviceFormulas::draw(const Values& values) const {
  const fem::Device device = at(values);
  if (!is_solid()) return {{"geometry.svg", fem::draw_device(device)}};
  return {{"geometry.svg", fem::draw_device(device, 1)},
          {"geometry-side.svg", fem::draw_device(device, 0)},
          {"geometry-top.svg", fem::draw_device(device, 2)}};
}

}  // namespace fluxmap::study
