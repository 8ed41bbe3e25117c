#include "fem/physics/magnetostatic_field.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/warnings.h"

namespace fluxmap::fem {
namespace {

bool may_be_beyond_table(const Region& region) {
  return region.material.curve && region.material.remanence == 0.0 &&
         region.material.curve->ends_unsaturated();
}

}  // namespace

std::optional<std::string> MagnetostaticField::singularity(std::size_t quantity) const {
  const auto corner = stuck_corner(quantity);
  if (!corner) return std::nullopt;
  return fmt::format(
      "B has no limit at the sharp corner near ({:.4g}), so this value depends on the mesh. "
      "Round the corner, or use mean_B",
      fmt::join(*corner, ", "));
}

void question_magnets(const Device& device, std::span<const double> fractions, Solution& solution) {
  // H has no limit at a magnet's corners, so a speck there is always past the knee.
  constexpr double notable = 0.01;
  for (int part = 0; part < device.air(); ++part) {
    if (!(fractions[part] > notable)) continue;
    const Region& magnet = device.regions[part];
    add_warnings(
        {located(magnet.origin,
                 fmt::format("more than 1 % of '{0}' is past its knee, and would lose its "
                             "magnetisation for good. Make it thicker, take a grade of higher "
                             "coercivity, or limit demagnetized({0})",
                             magnet.name))},
        solution.warnings);
  }
}

void question_tables(const Device& device, std::span<const double> fractions, double accuracy,
                     Solution& solution) {
  for (int part = 0; part < device.air(); ++part) {
    if (may_be_beyond_table(device.regions[part]) && fractions[part] > accuracy / 2)
      solution.beyond_table.push_back(part);
  }
}

void MagnetostaticField::add_remarks(Solution& solution) const {
  const auto has_knee = [](const Region& region) { return region.material.knee > 0.0; };
  if (std::ranges::any_of(device_->regions, has_knee))
    question_magnets(*device_, fractions_past_knee(), solution);
  if (const auto contact = point_contact()) {
    solution.warnings.push_back(fmt::format(
        "linear iron touches iron only at the point{} ({:g}), so the results depend on the "
        "mesh. Give the contact a width, or leave a gap",
        device_->is_solid() ? " or edge" : "", fmt::join(*contact, ", ")));
  }
  if (std::ranges::any_of(device_->regions, may_be_beyond_table))
    question_tables(*device_, fractions_beyond_table(), task_->accuracy, solution);
}

}  // namespace fluxmap::fem
