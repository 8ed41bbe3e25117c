#include "study/models/field/device_formulas.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/text/spelling.h"
#include "fem/geometry/device_picture.h"

namespace fluxmap::study {
namespace {

using enum Key::Type;

std::vector<Key> with_shapes(std::vector<Key> keys) {
  std::ranges::move(Shape::keys(), std::back_inserter(keys));
  std::ranges::move(SolidShape::keys(), std::back_inserter(keys));
  return keys;
}

const Key flux_key{"flux",
                   text,
                   "Whether the flux runs along it, or meets it at right angles as at ideal iron.",
                   true,
                   {"parallel", "normal"}};

const TableSchema& region_section() {
  static const TableSchema section{
      "A region",
      with_shapes(
          {{"name", text, "What outputs call it.", true},
           {"group", text, "A name by which outputs can call all regions that share it."},
           {"physical", any,
            "In place of a shape: the name or number of a physical group of the `geometry`. "
            "Default: the region's name."},
           {"material", text, "One of `[materials]`, or a built-in one. Default: air."},
           {"magnetization", list,
            "`[x, y]`, or `[x, y, z]` in 3-D: the direction of a magnet's remanence."},
           {"current_density", formula,
            "In A/m^2; positive is +z in the plane and +phi about the axis. In 3-D it drives the "
            "flux along +x, +y or +z through the bore."},
           {"ampere_turns", formula,
            "In place of `current_density`: the whole current, spread evenly."},
           {"turns", formula, "Multiplies `flux_linkage`; negative for a return side. Default 1."},
           {"winding", formula,
            "3-D. Makes a coil this thick, whose bore is the extruded `rectangle` or `circle`."}})};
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
      with_shapes({{"flux", any,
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

void refuse_outside_3d(const ConfigNode* entry) {
  if (entry != nullptr)
    entry->refuse("only a model with symmetry = \"3d\" takes this key. Remove it, or set that");
}

WallFormulas plane_wall(const ConfigNode& entry, Inputs& inputs) {
  const Table table(entry, boundary_section());
  for (const Key& key : SolidShape::keys()) refuse_outside_3d(table.find(key.name));
  return {table, inputs};
}

fem::Flux flux_of(const Table& table) {
  return table["flux"].text == "normal" ? fem::Flux::normal : fem::Flux::parallel;
}

/// Raises each name in the formula a little, by another amount for each, and lists the names.
Expression nudged_names(Expression formula, std::set<std::string>& names) {
  for (Expression& argument : formula.arguments)
    argument = nudged_names(std::move(argument), names);
  if (formula.kind != Expression::Kind::name || formula.text == "pi" || formula.text == "mu0")
    return formula;
  names.insert(formula.text);
  double letters = 0;
  for (const char letter : formula.text) letters = std::fmod(31 * letters + letter, 997);
  return {Expression::Kind::call,
          "+",
          0,
          {formula, constant_formula(1e-9 * (1000 + letters), {}).root}};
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
      {"geometry", text, "A Gmsh `.geo` file, whose physical groups are the shapes of regions."},
      {"regions", list, "A list of regions. A later one covers an earlier one.", true},
      {"symmetry_planes", list, "A list of symmetry planes, at most one for each axis."},
      {"boundary", table, "Ends space at a shape. Default: space is open."},
      {"holes", list, "In the plane: a list of shapes that are not solved, each with a `flux`."},
      {"linear", flag, "Gives each B-H steel the largest permeability of its curve."}};
}

std::vector<const TableSchema*> DeviceFormulas::sections() {
  return {&region_section(), &plane_section(), &boundary_section(),
          &WallFormulas::condition_section()};
}

DeviceFormulas::DeviceFormulas(const SimulatorContext& setting)
    : symmetry_(symmetry_of(setting.table["symmetry"].text)),
      unit_(setting.unit),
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
  for (const ConfigNode& entry : setting.table.items("regions")) add_region(entry, setting);
  for (const ConfigNode& entry : setting.table.items("symmetry_planes"))
    add_plane(entry, setting.inputs);
  read_walls(setting.table, setting.inputs);
  setting.inputs.question_angles();
}

void DeviceFormulas::read_walls(const Table& model, Inputs& inputs) {
  for (const ConfigNode& hole : model.items("holes")) {
    if (is_solid()) hole.refuse("only a 2-D model has holes. Draw a region of high `mu_r`");
    holes_.push_back(plane_wall(hole, inputs));
  }
  const ConfigNode* entry = model.find("boundary");
  if (entry == nullptr) return;
  if (!is_solid()) {
    boundary_ = plane_wall(*entry, inputs);
    return;
  }
  const Table table(*entry, boundary_section());
  TableSchema{"", {flux_key}}.check({.items = {table["flux"]}});
  solid_boundary_.emplace(SolidShape(table, inputs), flux_of(table));
}

DeviceFormulas::AnyShape DeviceFormulas::read_shape(const Table& table, Inputs& inputs) {
  const ConfigNode* group = table.find("physical");
  if (group != nullptr && !geometry_)
    group->refuse("there is no file to take it from. Add geometry = \"FILE.geo\" to the model");
  const std::vector<Key> keys = with_shapes({});
  const auto drawn =
      std::ranges::find_if(keys, [&](const Key& key) { return table.find(key.name) != nullptr; });
  if (geometry_ && drawn == keys.end())
    return geometry_->claim(group != nullptr ? *group : table["name"]);
  if (group != nullptr)
    table[drawn->name].refuse("the region has its shape from `physical`. Remove one of the two");
  if (is_solid()) return SolidShape(table, inputs);
  for (const Key& key : SolidShape::keys()) refuse_outside_3d(table.find(key.name));
  return Shape(table, inputs);
}

void DeviceFormulas::add_region(const ConfigNode& entry, const SimulatorContext& setting) {
  const Table region(entry, region_section());
  Inputs& inputs = setting.inputs;
  const MaterialSlots material =
      setting.materials.compile(region.find("material"), setting.table.is_set("linear"), inputs);
  const ConfigNode* direction = region.find("magnetization");
  if (material.is_magnet && direction == nullptr) {
    entry.refuse(
        fmt::format("its material is a magnet, so it needs a direction, such as magnetization = {}",
                    is_solid() ? "[0, 0, 1]" : "[0, 1]"));
  }
  if (!material.is_magnet && direction != nullptr) {
    direction->refuse("the region's material is no magnet. Give it one that has a `remanence`");
  }
  parts_.add(region["name"], material, region.find("group"));
  const ConfigNode* current = region.at_most_one_of({"current_density", "ampere_turns"});
  Slots magnetization;
  if (direction != nullptr) {
    magnetization = is_solid() ? inputs.add_list(*direction, 3, "[x, y, z]")
                               : inputs.add_list(*direction, 2, "[x, y]");
  }
  regions_.push_back({read_shape(region, inputs), entry.origin, magnetization,
                      inputs.add_or(current, 0), region.find("ampere_turns") != nullptr,
                      inputs.add_or(region.find("turns"), 1)});
  if (current != nullptr) {
    std::set<std::string> names;
    const Expression nudged = nudged_names(current->as_formula().root, names);
    regions_.back().incipient_current = inputs.scope().compile_input(nudged, current->origin);
    regions_.back().drive = fmt::format("({})", fmt::join(names, ","));
  }
  inputs.question(region.find("current_density"), regions_.back().current, 1e-3, 1e3,
                  "this is a very small current density. Give it in A/m^2, as 4e6 for 4 A/mm^2");
  if (is_solid()) {
    add_winding(region, material, inputs);
  } else {
    refuse_outside_3d(region.find("winding"));
  }
}

void DeviceFormulas::add_winding(const Table& table, const MaterialSlots& material,
                                 Inputs& inputs) {
  const ConfigNode* winding = table.find("winding");
  for (const char* key : {"current_density", "ampere_turns", "turns"}) {
    if (winding != nullptr || table.find(key) == nullptr) continue;
    table[key].refuse(
        "in 3-D a current needs a way round. Draw the coil's bore as an extruded `rectangle` or "
        "`circle`, and give the thickness of its `winding`");
  }
  if (winding == nullptr) return;
  if (const auto* shape = std::get_if<SolidShape>(&regions_.back().shape);
      shape == nullptr || !shape->can_be_bore())
    winding->refuse("a coil's bore is a `rectangle` or a `circle`, with x, y or z = [from, to]");
  if (material.is_magnetic)
    table["material"].refuse("a winding cannot be magnetic. Draw the core as a region of its own");
  regions_.back().winding = inputs.add(*winding, Inputs::Rule::positive);
}

void DeviceFormulas::add_plane(const ConfigNode& entry, Inputs& inputs) {
  const Table plane(entry, plane_section());
  if (!is_solid()) refuse_outside_3d(plane.find("z"));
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

fem::Region DeviceFormulas::region_at(int part, const Values& values,
                                      std::span<const std::vector<fem::RegionPiece>> groups) const {
  const Region& region = regions_[part];
  MovingPoint3 direction;
  for (int axis = 0; axis < std::ssize(region.magnetization); ++axis)
    direction[axis] = values[region.magnetization[axis]];
  if (!region.magnetization.empty()) {
    if (norm(place_of(direction)) == 0) {
      throw InputError(region.origin,
                       "the magnetization is zero, and so has no direction. Make a component 1");
    }
    direction = Dual(1 / sqrt(dot(direction, direction))) * direction;
  }
  std::vector<fem::RegionPiece> sheets;
  if (const auto* claim = std::get_if<int>(&region.shape)) sheets = groups[*claim];
  if (const auto* solid = std::get_if<SolidShape>(&region.shape))
    sheets.push_back({solid->at(values)});
  if (const auto* shape = std::get_if<Shape>(&region.shape))
    sheets.push_back({{shape->at(values, symmetry_ == fem::Symmetry::axisymmetric), {}}});
  Prism& prism = sheets.front().prism;
  fem::Region result{parts_.name(part),
                     std::move(prism.outline),
                     region.origin,
                     parts_.material(part).at(values),
                     direction,
                     values[region.current],
                     region.current_is_total,
                     values[region.turns],
                     prism.extrusion};
  result.extra_pieces.assign(sheets.begin() + 1, sheets.end());
  result.incipient_current = region.incipient_current ? values[*region.incipient_current].val() : 0;
  result.drive = region.drive;
  if (region.winding)
    result.winding = std::get<SolidShape>(region.shape).winding_at(values, values[*region.winding]);
  return result;
}

fem::Device DeviceFormulas::at(const Values& values) const {
  fem::Device device{symmetry_, unit_, values[depth_]};
  device.regions.reserve(regions_.size());
  const auto groups = geometry_ ? geometry_->at(values, device.outline_error)
                                : std::vector<std::vector<fem::RegionPiece>>();
  for (int part = 0; part < std::ssize(regions_); ++part)
    device.regions.push_back(region_at(part, values, groups));
  for (const Plane& plane : planes_)
    device.planes.push_back({plane.axis, values[plane.position], plane.flux});
  if (boundary_) device.boundary = {boundary_->add_edges(values, device)};
  for (const WallFormulas& hole : holes_) device.holes.push_back(hole.add_edges(values, device));
  if (solid_boundary_) {
    Prism prism = solid_boundary_->first.at(values);
    device.boundary = {std::move(prism.outline), solid_boundary_->second, prism.extrusion};
  }
  return device;
}

std::vector<Drawn> DeviceFormulas::draw(const Values& values) const {
  const fem::Device device = at(values);
  if (!is_solid()) return {{"geometry.svg", fem::draw_device(device)}};
  return {{"geometry.svg", fem::draw_device(device, 1)},
          {"geometry-side.svg", fem::draw_device(device, 0)},
          {"geometry-top.svg", fem::draw_device(device, 2)}};
}

}  // namespace fluxmap::study
