#include "study/models/field/boundary_formulas.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"

namespace fluxmap::study {

const TableSchema& WallFormulas::condition_section() {
  using enum Key::Type;
  static const TableSchema section{
      "A condition on an edge",
      {{"potential", list,
        "`[a0, ax, ay]`: prescribes A = a0 + ax x + ay y in Wb/m, with x and y in the length "
        "unit."},
       {"mixed", list, "`[c0, c1]`: (1/mu) dA/dn + c0 A + c1 = 0, in SI units."},
       {"periodic", text,
        "A name that two edges of a polygon share. The field repeats across them."},
       {"antiperiodic", text, "Likewise, but the field repeats with the opposite sign."}}};
  return section;
}

WallFormulas::WallFormulas(const Table& table, Inputs& inputs) : shape_(table, inputs) {
  const ConfigNode& flux = table["flux"];
  if (flux.kind == ConfigNode::Kind::list &&
      (flux.items.empty() || flux.items.size() != table.items("polygon").size()))
    flux.refuse("a list needs a plane `polygon`, and one item for each of its corners");
  for (const ConfigNode& entry : flux.one_or_many())
    conditions_.push_back(read_condition(entry, inputs));
  pair_periodic_edges();
}

WallFormulas::Condition WallFormulas::read_condition(const ConfigNode& entry, Inputs& inputs) {
  using enum fem::BoundaryEdge::Condition;
  if (entry.kind != ConfigNode::Kind::table) {
    if (entry.as_text() == "parallel") return {parallel, entry.origin};
    if (entry.text == "normal") return {normal, entry.origin};
    entry.refuse(fmt::format("'{}' is no choice here. {}", entry.text,
                             suggest(entry.text, {"parallel", "normal"})));
  }
  const ConfigNode& chosen =
      Table(entry, condition_section()).one_of(names_of(condition_section().keys));
  if (chosen.name == "potential")
    return {prescribed, chosen.origin, inputs.add_list(chosen, 3, "[a0, ax, ay]")};
  if (chosen.name != "mixed")
    return {chosen.name == "periodic" ? periodic : antiperiodic, chosen.origin, {}, chosen.text};
  const std::vector<ConfigNode>& numbers = chosen.as_list(2, "[c0, c1]");
  return {mixed,
          chosen.origin,
          {inputs.add(numbers[0], Inputs::Rule::not_negative), inputs.add(numbers[1])}};
}

void WallFormulas::pair_periodic_edges() {
  for (Condition& own : conditions_) {
    if (own.kind < fem::BoundaryEdge::Condition::periodic) continue;
    const auto is_partner = [&](const Condition& other) {
      return &other != &own && other.kind == own.kind && other.seam == own.seam;
    };
    if (std::ranges::count_if(conditions_, is_partner) != 1) {
      throw InputError(own.origin, fmt::format("'{}' must stand on exactly two edges. Give a "
                                               "`polygon`, and a list with a flux for each edge",
                                               own.seam));
    }
    own.partner =
        static_cast<int>(std::ranges::find_if(conditions_, is_partner) - conditions_.begin());
  }
}

Outline WallFormulas::add_edges(const Values& values, fem::Device& device) const {
  Outline outline = shape_.at(values, false);
  const bool is_uniform = conditions_.size() == 1;
  const std::vector<Corner> corners = is_uniform ? outline.corners() : shape_.corners_at(values);
  const auto first = static_cast<int>(device.edges.size());
  for (std::size_t index = 0; index < corners.size(); ++index) {
    const Condition& condition = conditions_[is_uniform ? 0 : index];
    fem::BoundaryEdge& edge = device.edges.emplace_back(
        fem::BoundaryEdge{corners[index].point, corners[(index + 1) % corners.size()].point,
                          corners[index].sweep.val(), condition.kind});
    for (const Slot slot : condition.numbers) edge.numbers.push_back(values[slot]);
    edge.origin = condition.origin;
    if (condition.partner < 0) continue;
    edge.partner = first + condition.partner;
    if (norm(place_of(edge.to - edge.from)) == 0)
      throw InputError(edge.origin, "the periodic edge has no length. Move one of its corners");
  }
  return outline;
}

}  // namespace fluxmap::study
