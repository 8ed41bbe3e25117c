#include "study/models/field/geo_regions.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "study/models/field/device_formulas.h"

namespace fluxmap::study {
namespace {

fem::GeoScript script_of(const ConfigNode& file, const SimulatorContext& setting) {
  const std::string extension = lower_case(std::filesystem::path(file.text).extension().string());
  if (std::set<std::string>{".step", ".stp", ".iges", ".igs", ".brep"}.contains(extension)) {
    file.refuse(
        fmt::format(R"(this is a CAD file. Name a .geo that has `Merge "{}";`, and a Physical )"
                    "Volume or Surface for each region",
                    file.text));
  }
  if (std::set<std::string>{".msh", ".stl", ".unv", ".vtk", ".med"}.contains(extension))
    file.refuse("this is a mesh, and fluxmap makes its own. Name the .geo that it was made from");
  const std::vector<std::string> names = names_of(setting.names);
  return {setting.folder / file.text, file.origin, {names.begin(), names.end()}};
}

bool is_claimed_by(const ConfigNode& claim, const fem::GeoGeometry::Group& group) {
  return claim.kind == ConfigNode::Kind::number ? claim.number == group.number
                                                : claim.text == group.name;
}

}  // namespace

GeoRegions::GeoRegions(const ConfigNode& file, const SimulatorContext& setting,
                       fem::Symmetry symmetry)
    : origin_(file.origin),
      symmetry_(symmetry),
      geometry_(script_of(file, setting), symmetry == fem::Symmetry::solid,
                field_accuracy(setting)) {
  for (const std::string& name : geometry_.script().names())
    inputs_.push_back(
        setting.inputs.add({{.kind = Expression::Kind::name, .text = name}, origin_}));
}

int GeoRegions::claim(const ConfigNode& name) {
  if (name.kind != ConfigNode::Kind::number) static_cast<void>(name.as_text());
  claims_.push_back(name);
  return static_cast<int>(claims_.size()) - 1;
}

std::vector<fem::RegionPiece> GeoRegions::pieces_of(
    const ConfigNode& claim, std::vector<fem::GeoGeometry::Group>& groups) const {
  const auto group =
      std::ranges::find_if(groups, [&](const auto& any) { return is_claimed_by(claim, any); });
  if (group == groups.end() || group->sheets.empty()) {
    const std::string name =
        claim.kind == ConfigNode::Kind::number ? fmt::format("{:g}", claim.number) : claim.text;
    claim.refuse(fmt::format("the geometry has no Physical {} '{}', or it is empty. {}",
                             symmetry_ == fem::Symmetry::solid ? "Volume" : "Surface", name,
                             groups.empty() ? "Add it there, or give the region a shape"
                                            : suggest(name, names_of(groups))));
  }
  for (const fem::RegionPiece& sheet : group->sheets) {
    const Box& box = sheet.prism.outline.box();
    if (symmetry_ == fem::Symmetry::axisymmetric && box.low.x < -1e-7 * box.diagonal()) {
      claim.refuse(
          fmt::format("the group reaches to x = {:g}, a negative radius. About an axis, "
                      "draw only the half with x >= 0",
                      box.low.x));
    }
  }
  return group->sheets;
}

std::vector<std::vector<fem::RegionPiece>> GeoRegions::at(const Values& values,
                                                          double& outline_error) const {
  std::vector<Dual> inputs;
  for (const Slot slot : inputs_) inputs.push_back(values[slot]);
  auto [groups, error] = geometry_.at(inputs);
  outline_error = error;
  std::vector<std::vector<fem::RegionPiece>> shapes;
  for (const ConfigNode& claim : claims_) shapes.push_back(pieces_of(claim, groups));
  for (const fem::GeoGeometry::Group& group : groups) {
    const auto claims_it = [&](const ConfigNode& claim) { return is_claimed_by(claim, group); };
    if (lower_case(group.name) == "air" || std::ranges::any_of(claims_, claims_it)) continue;
    throw InputError(origin_,
                     fmt::format("the physical group '{0}' is no region. Add {{ name = "
                                 "\"{0}\" }} to `regions`, with its material unless it is air",
                                 group.name));
  }
  return shapes;
}

}  // namespace fluxmap::study
