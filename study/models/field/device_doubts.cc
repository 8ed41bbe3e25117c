#include "study/models/field/device_doubts.h"

#include <fmt/format.h>

#include "core/text/spelling.h"
#include "core/warnings.h"
#include "study/case_model.h"

namespace fluxmap::study {
namespace {

bool is_named_by(std::span<const fem::Quantity> quantities, int part,
                 const std::function<bool(const fem::Quantity&)>& is_counted) {
  return std::ranges::any_of(quantities, [&](const fem::Quantity& quantity) {
    return is_counted(quantity) && quantity.names(part);
  });
}

/// Air is drawn to cut a hole, or to be measured.
bool is_idle_air(const fem::Device& device, std::span<const fem::Quantity> quantities, int part) {
  const fem::Region& region = device.regions[part];
  const auto overlaps = [&](const fem::Region& earlier) {
    return earlier.box().distance(region.box()) == 0;
  };
  const std::string name = lower_case(region.name);
  return name.find("air") == std::string::npos && name.find("gap") == std::string::npos &&
         std::none_of(device.regions.begin(), device.regions.begin() + part, overlaps) &&
         !is_named_by(quantities, part, [](const fem::Quantity&) { return true; });
}

}  // namespace

DeviceDoubts::DeviceDoubts(const SimulatorContext& setting, std::span<const RegionFormulas> regions)
    : model_(setting.table.entry().origin), states_unit_(setting.case_context.states_unit) {
  if (const ConfigNode* depth = setting.table.find("depth")) depth_ = depth->origin;
  for (const RegionFormulas& region : regions) regions_.push_back(region.given());
}

void DeviceDoubts::question_size(const fem::Device& device,
                                 std::vector<std::string>& warnings) const {
  constexpr double largest_usual = 3;      // m
  constexpr double smallest_usual = 3e-4;  // m
  Box3 all;
  for (const fem::Region& region : device.regions) all.include(region.box());
  const double size = all.diagonal() * device.unit;
  const Origin unit{model_.file, 0, "length_unit"};
  if (!states_unit_ && size > largest_usual) {
    warnings.push_back(located(
        unit,
        R"(it is not given, so the device is many metres across. Write length_unit = "mm", or "m" if that is meant)"));
  }
  if (device.unit == 1e-3 && size < smallest_usual) {
    warnings.push_back(located(
        unit,
        R"(the whole device is a fraction of a millimetre across. Give its lengths in mm, or write length_unit = "m" or "um")"));
  }
  if (!depth_.key.empty() && device.unit < 1 && device.depth < 1 &&
      device.depth < 0.01 * all.diagonal())
    warnings.push_back(
        located(depth_, "the device is very thin. Give its depth in `length_unit`, not in m"));
}

std::vector<std::string> DeviceDoubts::about(const fem::Device& device,
                                             std::span<const fem::Quantity> quantities) const {
  std::vector<std::string> warnings;
  question_size(device, warnings);
  if (quantities.empty()) return warnings;
  const auto is_linkage = [](const fem::Quantity& quantity) {
    return quantity.kind == fem::Quantity::Kind::flux_linkage;
  };
  bool has_source =
      norm(place_of(device.applied_field)) > 0 ||
      std::ranges::any_of(device.edges, [](const auto& edge) { return !edge.numbers.empty(); });
  for (int part = 0; part < device.air(); ++part) {
    const fem::Region& region = device.regions[part];
    const RegionFormulas::Given& has = regions_[part];
    has_source |= has.current || norm(place_of(region.magnetization)) > 0;
    if (has.current || region.material.is_magnetic || is_named_by(quantities, part, is_linkage))
      continue;
    if (has.turns) {
      warnings.push_back(located(
          region.origin,
          fmt::format(
              "'{}' is a coil without a current. Give it `ampere_turns` or `current_density`",
              region.name)));
    } else if (!has.material && has.shape && is_idle_air(device, quantities, part)) {
      warnings.push_back(located(
          region.origin,
          fmt::format(
              R"('{}' has no material, so it is air like all round it. Give it a `material`, or material = "air")",
              region.name)));
    }
  }
  for (const fem::Quantity& quantity : quantities) {
    if (!quantity.is_mechanical() || std::ranges::any_of(quantity.regions, [&](int part) {
          const bool is_induced =
              device.frequency && device.regions[part].material.conductivity > 0.0;
          return regions_[part].current || device.is_magnetic(part) || is_induced;
        }))
      continue;
    const fem::Region& body = device.regions[quantity.regions.front()];
    warnings.push_back(
        located(body.origin, fmt::format("no force acts on '{}', which is not magnetic and has no "
                                         "current. Give it a `material` or `ampere_turns`",
                                         body.name)));
  }
  if (!has_source) {
    warnings.push_back(located(model_,
                               "there is no magnet and no current, so the field is zero. Give a "
                               "coil `ampere_turns` or `current_density`"));
  }
  return warnings;
}

}  // namespace fluxmap::study
