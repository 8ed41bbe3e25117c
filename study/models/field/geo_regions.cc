#include "study/models/field/geo_regions.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "study/models/field/device_formulas.h"

namespace fluxmap::study {
namespace {

std::string extension_of(const ConfigNode& file) {
  return lower_case(std::filesystem::path(file.text).extension().string());
}

fem::GeoScript script_of(const ConfigNode& file, const SimulatorContext& setting) {
  const std::string extension = extension_of(file);
  const std::filesystem::path path = setting.folder / file.text;
  if (std::set<std::string>{".step", ".stp", ".iges", ".igs", ".brep"}.contains(extension))
    return fem::GeoScript::of_cad_file(path, file.origin,
                                       extension == ".brep" ? 1 : 1e-3 / setting.unit);
  if (std::set<std::string>{".msh", ".stl", ".unv", ".vtk", ".med"}.contains(extension))
    file.refuse("this is a mesh, and fluxmap makes its own. Name the .geo that it was made from");
  if (extension == ".dwg") file.refuse("DWG cannot be read. Save the drawing as DXF");
  const std::vector<std::string> names = names_of(setting.names);
  return {path, file.origin, {names.begin(), names.end()}};
}

std::string name_in(const ConfigNode& claim) {
  return claim.kind == ConfigNode::Kind::number ? fmt::format("{:g}", claim.number)
                                                : claim.as_text();
}

}  // namespace

GeoRegions::GeoRegions(const ConfigNode& file, const SimulatorContext& setting,
                       fem::Symmetry symmetry)
    : origin_(file.origin), is_solid_(symmetry == fem::Symmetry::solid) {
  if (extension_of(file) == ".dxf") {
    if (is_solid_) file.refuse("a DXF drawing is flat. In 3-D, name a STEP file or a .geo");
    files_ = {setting.folder / file.text};
    drawing_.emplace(files_.front(), origin_, setting.unit, field_accuracy(setting));
    return;
  }
  geometry_.emplace(script_of(file, setting), is_solid_, field_accuracy(setting));
  files_ = geometry_->script().files();
  for (const std::string& name : geometry_->script().names())
    inputs_.push_back(
        setting.inputs.add({{.kind = Expression::Kind::name, .text = name}, origin_}));
}

void GeoRegions::claim_in_drawing(const ConfigNode& entry, Inputs& inputs) {
  if (entry.name != "inside")
    return drawn_.push_back(drawing_->take_layer(name_in(entry), entry.origin));
  const std::vector<ConfigNode>& point = entry.as_list(2, "[x, y]");
  const auto number = [&](int axis) {
    return inputs.scope().compile_constant(point[axis].as_formula());
  };
  drawn_.push_back(drawing_->take_area({number(0), number(1)}, entry.origin));
}

int GeoRegions::claim(const ConfigNode& entry, Inputs& inputs) {
  Claim& claim = claims_.emplace_back(Claim{entry});
  if (drawing_) {
    claim_in_drawing(entry, inputs);
  } else if (entry.name == "inside") {
    claim.point =
        is_solid_ ? inputs.add_list(entry, 3, "[x, y, z]") : inputs.add_list(entry, 2, "[x, y]");
  } else {
    static_cast<void>(name_in(entry));
  }
  return static_cast<int>(claims_.size()) - 1;
}

void GeoRegions::question_unclaimed(Inputs& inputs) const {
  if (!drawing_) return;
  for (const std::string& remark : drawing_->remarks()) inputs.warn(origin_, remark);
}

const fem::GeoGeometry::Group& GeoRegions::group_of(
    const Claim& claim, const std::vector<fem::GeoGeometry::Group>& groups,
    const Values& values) const {
  const ConfigNode& entry = claim.entry;
  const auto is_it = [&](const fem::GeoGeometry::Group& group) {
    if (!claim.point.empty())
      return fem::contains(group.sheets, place_of(vector_of(claim.point, values)), is_solid_);
    return entry.kind == ConfigNode::Kind::number ? entry.number == group.number
                                                  : entry.text == group.name;
  };
  const auto group = std::ranges::find_if(groups, is_it);
  if (group != groups.end() && !group->sheets.empty()) return *group;
  if (!claim.point.empty())
    entry.refuse("the point lies in no part of the geometry. Give it in `length_unit`");
  entry.refuse(fmt::format("the geometry has no {}{} '{}', or it is empty. {}",
                           geometry_->script().is_cad_file() ? "" : "Physical ",
                           is_solid_ ? "Volume" : "Surface", name_in(entry),
                           groups.empty() ? "Add it there, or give the region a shape"
                                          : suggest(name_in(entry), names_of(groups))));
}

std::vector<std::vector<fem::RegionPiece>> GeoRegions::at(const Values& values,
                                                          double& outline_error) const {
  if (drawing_) {
    outline_error = drawing_->outline_error();
    return drawn_;
  }
  std::vector<Dual> inputs;
  for (const Slot slot : inputs_) inputs.push_back(values[slot]);
  const auto [groups, error] = geometry_->at(inputs);
  outline_error = error;
  std::vector<std::vector<fem::RegionPiece>> shapes;
  std::set<int> claimed;
  for (const Claim& claim : claims_) {
    const fem::GeoGeometry::Group& group = group_of(claim, groups, values);
    shapes.push_back(group.sheets);
    claimed.insert(group.number);
  }
  for (const fem::GeoGeometry::Group& group : groups) {
    if (lower_case(group.name) == "air" || claimed.contains(group.number)) continue;
    throw InputError(
        origin_,
        fmt::format("the {1} '{0}' is no region. Add {{ name = "
                    "\"{0}\" }} to `regions`, with its material unless it is air",
                    group.name, geometry_->script().is_cad_file() ? "part" : "physical group"));
  }
  return shapes;
}

}  // namespace fluxmap::study
