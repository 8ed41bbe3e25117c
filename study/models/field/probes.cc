#include "study/models/field/probes.h"

#include <fmt/format.h>

#include "study/models/field/rigid_motion.h"

namespace fluxmap::study {
namespace {

/// Each point costs a vertex of the mesh and an adjoint solve.
constexpr int max_probe_points = 1000;

}  // namespace

const TableSchema& probe_section() {
  using enum Key::Type;
  static const TableSchema section{
      "A probe",
      {{"from", list, "The first point of a line."},
       {"to", list, "Its last point."},
       {"points", formula, "How many points, evenly spaced."},
       {"at", list, "In place of those three: a list of points."},
       {"repeat", table,
        "`{ k = 10 }` takes the points ten times, with `k` from 0 to 9 in their formulas."}}};
  return section;
}

std::vector<Slots> read_probe(const ConfigNode& entry, std::size_t dimension, Inputs& inputs) {
  const Table table(entry, probe_section());
  for (const char* key : {"from", "to", "points"}) {
    if (table.at_most_one_of({"at", key}) == nullptr)
      entry.refuse(
          fmt::format("the key '{}' is missing. Give from, to and points, or a list `at`", key));
  }
  const auto point_of = [&](const ConfigNode& point) {
    return inputs.add_list(point, dimension, dimension == 3 ? "[x, y, z]" : "[x, y]");
  };
  Tape& tape = inputs.scope().tape();
  std::vector<Slots> points;
  for_each_copy(table.find("repeat"), inputs, [&] {
    for (const ConfigNode& point : table.items("at")) points.push_back(point_of(point));
    if (table.find("at") != nullptr) return;
    const Slots from = point_of(table["from"]);
    const Slots way = inputs.scope().combine("-", point_of(table["to"]), from, entry.origin);
    const int count = inputs.whole_number(table["points"], 1, max_probe_points);
    for (int index = 0; index < count && points.size() <= max_probe_points; ++index) {
      const Slots fraction{tape.constant(index / std::max(1.0, count - 1.0))};
      points.push_back(inputs.scope().combine(
          "+", from, inputs.scope().combine("*", fraction, way, entry.origin), entry.origin));
    }
  });
  if (points.empty() || points.size() > max_probe_points)
    entry.refuse(fmt::format("a probe needs from 1 to {} points", max_probe_points));
  return points;
}

}  // namespace fluxmap::study
