#include "fem/physics/magnetostatic_field.h"

#include <fmt/format.h>

#include <algorithm>

namespace fluxmap::fem {

std::optional<std::string> MagnetostaticField::singularity(std::size_t quantity) const {
  const auto corner = stuck_corner(quantity);
  if (!corner) return std::nullopt;
  return fmt::format(
      "B has no limit at the sharp corner near ({:.4g}), so this value depends on the mesh. "
      "Round the corner, or use mean_B",
      fmt::join(*corner, ", "));
}

void MagnetostaticField::add_remarks(Solution& solution) const {
  if (const auto contact = point_contact()) {
    solution.warnings.push_back(fmt::format(
        "linear iron touches iron only at the point{} ({:g}), so the results depend on the "
        "mesh. Give the contact a width, or leave a gap",
        device_->is_solid() ? " or edge" : "", fmt::join(*contact, ", ")));
  }
  const auto may_be_beyond = [](const Region& region) {
    return region.material.curve && region.material.curve->ends_unsaturated();
  };
  if (std::ranges::none_of(device_->regions, may_be_beyond)) return;
  const std::vector<double> fractions = fractions_beyond_table();
  for (int part = 0; part < device_->air(); ++part) {
    if (may_be_beyond(device_->regions[part]) && fractions[part] > task_->accuracy / 2)
      solution.beyond_table.push_back(part);
  }
}

}  // namespace fluxmap::fem
