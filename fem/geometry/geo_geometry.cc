#include "fem/geometry/geo_geometry.h"
#include "fem/backend.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

namespace fluxmap::fem {
namespace {

constexpr std::size_t max_remembered = 64;

double largest_of(std::span<const double> numbers) {
  double largest = 0;
  for (const double number : numbers) largest = std::max(largest, std::abs(number));
  return largest;
}

/// From the changes to either side. Where they disagree, something has jumped on the side of the
/// larger one.
std::vector<double> central_or_one_sided(std::vector<std::vector<double>> changes) {
  if (changes.size() == 1) return changes[0];
  const std::array sizes{largest_of(changes[0]), largest_of(changes[1])};
  if (sizes[0] > 2 * sizes[1] || sizes[1] > 2 * sizes[0])
    return changes[sizes[0] > sizes[1] ? 1 : 0];
  for (std::size_t index = 0; index < changes[0].size(); ++index)
    changes[0][index] = (changes[0][index] + changes[1][index]) / 2;
  return changes[0];
}

}  // namespace

/// In 3-D each arc is a face, which costs far more.
GeoGeometry::GeoGeometry(GeoScript script, bool is_solid, double accuracy)
    : script_(std::move(script)),
      is_solid_(is_solid),
      arc_tolerance_(is_solid ? 1e-5 : std::clamp(1e-3 * accuracy, 1e-8, 1e-5)) {}

std::vector<double> GeoGeometry::jacobian_by(std::size_t name, std::vector<double> values,
                                             const GeoGroups& here) const {
  const double value = values[name];
  const double size = largest_of(here.numbers);
  const auto change_after = [&](double step) -> std::optional<std::vector<double>> {
    values[name] = value + step;
    try {
      GeoGroups there = backend().read_geo(script_, values, is_solid_, arc_tolerance_);
      if (there.groups != here.groups) return std::nullopt;
      for (std::size_t index = 0; index < there.numbers.size(); ++index) {
        // What is only rounding would tear the mesh.
        const double change = there.numbers[index] - here.numbers[index];
        there.numbers[index] = std::abs(change) < 1e-12 * size ? 0 : change / step;
      }
      return there.numbers;
    } catch (const InputError&) {
      return std::nullopt;
    }
  };
  // The name's unit is unknown, so a step that moves next to nothing is tried again larger.
  for (double step = std::max(1e-4 * std::abs(value), 1e-9);; step *= 100) {
    std::vector<std::vector<double>> changes;
    for (const double side : {step, -step}) {
      if (auto change = change_after(side)) changes.push_back(std::move(*change));
    }
    if (changes.empty()) refuse_step(name, value);
    std::vector<double> derivatives = central_or_one_sided(std::move(changes));
    if (largest_of(derivatives) * step > 1e-7 * size || step > 1e-5) return derivatives;
  }
}

void GeoGeometry::refuse_step(std::size_t name, double value) const {
  throw InputError(script_.origin_of(0),
                   fmt::format("the least change of {} = {:g} gives other curves, so there is "
                               "no derivative by it. Make it a parameter, or part the edges "
                               "that meet here",
                               script_.names()[name], value));
}

void GeoGeometry::step_solids(std::size_t name, std::vector<double> values,
                              Reading& reading) const {
  const double value = values[name];
  const double step = value != 0 ? 1e-6 * value : 1e-6;
  for (const double side : {step, -step}) {
    values[name] = value + side;
    GeoGroups there = backend().read_geo(script_, values, is_solid_, arc_tolerance_);
    if (there.groups != reading.groups.groups) continue;
    reading.stepped[name] = {side, std::move(there.solids)};
    return;
  }
  refuse_step(name, value);
}

GeoGeometry::Shapes GeoGeometry::at(std::span<const Dual> values) const {
  const std::scoped_lock lock(mutex_);
  std::vector<double> plain(values.size());
  std::ranges::transform(values, plain.begin(), [](const Dual& value) { return value.val(); });
  if (!recent_.contains(plain)) {
    if (recent_.size() == max_remembered) recent_.clear();
    recent_.emplace(plain, Reading{backend().read_geo(script_, plain, is_solid_, arc_tolerance_)});
  }
  Reading& reading = recent_.at(plain);
  std::vector<Dual> numbers(reading.groups.numbers.begin(), reading.groups.numbers.end());
  std::vector<CadShape> solids;
  for (const auto& solid : reading.groups.solids) solids.push_back({solid});
  for (std::size_t name = 0; name < values.size(); ++name) {
    if (largest_of(gradient_of(values[name], values[name].size())) == 0) continue;
    if (!solids.empty() && !reading.stepped.contains(name)) step_solids(name, plain, reading);
    for (std::size_t index = 0; index < solids.size(); ++index) {
      const auto& [step, after] = reading.stepped[name];
      solids[index].variations.push_back({after[index], (values[name] - plain[name]) / step});
    }
    if (!numbers.empty() && !reading.derivatives.contains(name))
      reading.derivatives[name] = jacobian_by(name, plain, reading.groups);
    for (std::size_t index = 0; index < numbers.size(); ++index)
      numbers[index] += reading.derivatives[name][index] * (values[name] - plain[name]);
  }
  return {groups_of(reading.groups, numbers, std::move(solids)), reading.groups.outline_error};
}

std::vector<GeoGeometry::Group> GeoGeometry::groups_of(const GeoGroups& read,
                                                       std::span<const Dual> numbers,
                                                       std::vector<CadShape> solids) const {
  std::vector<Group> groups;
  auto next = numbers.begin();
  auto next_solid = solids.begin();
  for (const GeoGroups::Group& group : read.groups) {
    groups.push_back({group.name, group.number, {}});
    for (const GeoGroups::Ring& ring : group.rings) {
      if (ring.axis == GeoGroups::Ring::cad) {
        groups.back().sheets.push_back({Prism::of(std::move(*next_solid++))});
        continue;
      }
      const Extrusion extrusion{ring.axis, next[0], next[1]};
      std::vector<Corner> corners;
      for (next += 2; std::ssize(corners) < ring.corners; next += 3)
        corners.push_back({{next[0], next[1]}, next[2]});
      const Origin origin{.file = script_.files().front(), .key = group.name};
      groups.back().sheets.push_back(
          {{Outline::polygon(std::move(corners), origin), extrusion}, ring.is_hole});
    }
  }
  return groups;
}

}  // namespace fluxmap::fem
