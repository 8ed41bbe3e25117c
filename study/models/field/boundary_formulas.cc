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

WallFormulas::WallFormulas(const Table& table, Inputs& inputs, double accuracy)
    : shape_(table, inputs, accuracy), motion_(table, false, inputs) {
  const ConfigNode& flux = table["flux"];
  if (flux.kind == ConfigNode::Kind::list &&
      (flux.items.empty() || flux.items.size() != table.items("polygon").size()))
    flux.refuse("a list needs a plane `polygon`, and one item for each of its corners");
  if (flux.kind == ConfigNode::Kind::list && shape_.corner_radius())
    flux.refuse("round corners have no place in the list. Draw them as arcs of the polygon");
  for (const ConfigNode& entry : flux.one_or_many())
    conditions_.push_back(EdgeCondition::read(entry, inputs));
  pair_periodic_edges();
}

EdgeCondition EdgeCondition::read(const ConfigNode& entry, Inputs& inputs) {
  using enum fem::BoundaryEdge::Condition;
  if (entry.kind != ConfigNode::Kind::table) {
    if (entry.as_text() == "parallel") return {parallel, entry.origin};
    if (entry.text == "normal") return {normal, entry.origin};
    entry.refuse(fmt::format("'{}' is no choice here. {}", entry.text,
                             suggest(entry.text, {"parallel", "normal"})));
  }
  const ConfigNode& chosen = Table(entry, WallFormulas::condition_section())
                                 .one_of(names_of(WallFormulas::condition_section().keys));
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
  for (EdgeCondition& own : conditions_) {
    if (own.kind < fem::BoundaryEdge::Condition::periodic) continue;
    const auto is_partner = [&](const EdgeCondition& other) {
      return &other != &own && other.kind == own.kind && other.pair == own.pair;
    };
    if (std::ranges::count_if(conditions_, is_partner) != 1) {
      throw InputError(own.origin, fmt::format("'{}' must stand on exactly two edges. Give a "
                                               "`polygon`, and a list with a flux for each edge",
                                               own.pair));
    }
    own.partner =
        static_cast<int>(std::ranges::find_if(conditions_, is_partner) - conditions_.begin());
  }
}

fem::BoundaryEdge EdgeCondition::on(const Corner& from, const MovingPoint& to,
                                    const Frame<Dual>& frame, const Values& values) const {
  fem::BoundaryEdge edge{to_global(frame, from.point), to_global(frame, to), from.sweep.val(),
                         kind};
  for (const Slot slot : numbers) edge.numbers.push_back(values[slot]);
  edge.origin = origin;
  return edge;
}

Outline WallFormulas::add_edges(const Values& values, fem::Device& device) const {
  const std::vector<Outline> outlines = shape_.at(values, device.outline_error);
  if (outlines.size() > 1)
    throw InputError(shape_.origin(),
                     "a whole ring has two boundaries. Give a circle, and a hole in it");
  const Frame<Dual> frame = motion_.at(values);
  const bool is_uniform = conditions_.size() == 1;
  const std::vector<Corner> corners =
      is_uniform ? outlines.front().corners() : shape_.corners_at(values);
  const auto end_of = [&](std::size_t index) {
    return corners[(index + 1) % corners.size()].point;
  };
  const auto is_within = [&](std::size_t index, double fraction) {
    return norm(place_of(end_of(index) - corners[index].point)) <=
           fraction * outlines.front().box().diagonal();
  };
  const auto first = static_cast<int>(device.edges.size());
  for (std::size_t index = 0; index < corners.size(); ++index) {
    const EdgeCondition& condition = conditions_[is_uniform ? 0 : index];
    fem::BoundaryEdge& edge =
        device.edges.emplace_back(condition.on(corners[index], end_of(index), frame, values));
    if (condition.partner < 0) continue;
    edge.partner = first + condition.partner;
    if (is_within(index, 1e-12) && !is_within(condition.partner, 1e-9))
      throw InputError(edge.origin, "the periodic edge has no length. Move one of its corners");
  }
  return outlines.front().moved(frame);
}

const TableSchema& InnerEdgeFormulas::section() {
  static const TableSchema section = [] {
    TableSchema result{"An inner edge",
                       {{"path", Key::Type::list,
                         "Two or more corners, as in a `polygon`. It is not closed.", true},
                        {"flux", Key::Type::any, "`parallel` for A = 0, or a `potential`.", true}}};
    std::ranges::move(RigidMotion::keys(), std::back_inserter(result.keys));
    return result;
  }();
  return section;
}

InnerEdgeFormulas::InnerEdgeFormulas(const ConfigNode& entry, Inputs& inputs)
    : InnerEdgeFormulas(Table(entry, section()), inputs) {}

InnerEdgeFormulas::InnerEdgeFormulas(const Table& table, Inputs& inputs)
    : corners_(read_corners(table["path"], inputs)),
      motion_(table, false, inputs),
      condition_(EdgeCondition::read(table["flux"], inputs)) {
  using enum fem::BoundaryEdge::Condition;
  if (corners_.size() < 2) table["path"].refuse("give two or more corners");
  if (condition_.kind != parallel && condition_.kind != prescribed)
    table["flux"].refuse(
        R"(within the model only A can be held. Give "parallel" or a `potential`)");
}

void InnerEdgeFormulas::add_edges(const Values& values, fem::Device& device) const {
  const std::vector<Corner> corners = corners_of(corners_, values);
  const Frame<Dual> frame = motion_.at(values);
  for (std::size_t index = 1; index < corners.size(); ++index)
    device.edges
        .emplace_back(condition_.on(corners[index - 1], corners[index].point, frame, values))
        .is_inner = true;
}

}  // namespace fluxmap::study
