#include "study/models/field/rigid_motion.h"

#include <fmt/format.h>

#include "core/geometry/prism.h"

namespace fluxmap::study {

std::vector<Key> RigidMotion::keys() {
  using enum Key::Type;
  return {
      {"rotate", any,
       "Degrees anticlockwise about the origin, or `[degrees, x, y]` about a point. In 3-D that "
       "is about z, and a table gives any rotation."},
      {"move", list, "`[dx, dy]`, or `[dx, dy, dz]` in 3-D. It comes after `rotate`."}};
}

const TableSchema& RigidMotion::rotation_section() {
  using enum Key::Type;
  static const TableSchema section{
      "A rotation in 3-D",
      {{"about", list, "`[x, y, z]`: the direction of the axis.", true},
       {"angle", formula, "In degrees, by the right-hand rule.", true},
       {"through", list, "`[x, y, z]`: a point of the axis. Default: the origin."}}};
  return section;
}

RigidMotion::RigidMotion(const Table& table, bool is_solid, Inputs& inputs) {
  if (const ConfigNode* shift = table.find("move"))
    shift_ = is_solid ? inputs.add_list(*shift, 3, "[dx, dy, dz]")
                      : inputs.add_list(*shift, 2, "[dx, dy]");
  const ConfigNode* entry = table.find("rotate");
  if (entry == nullptr) return;
  origin_ = entry->origin;
  if (entry->kind == ConfigNode::Kind::table) {
    if (!is_solid) entry->refuse("in the plane, write rotate = degrees, or [degrees, x, y]");
    const Table rotation(*entry, rotation_section());
    angle_ = inputs.add(rotation["angle"]);
    axis_ = inputs.add_list(rotation["about"], 3, "[x, y, z]");
    if (const ConfigNode* pivot = rotation.find("through"))
      pivot_ = inputs.add_list(*pivot, 3, "[x, y, z]");
  } else if (entry->kind == ConfigNode::Kind::list) {
    const Slots numbers = inputs.add_list(*entry, 3, "[degrees, x, y]");
    angle_ = numbers[0];
    pivot_ = {numbers[1], numbers[2]};
  } else {
    angle_ = inputs.add(*entry);
  }
  for (const double radians : {pi / 4, pi / 2, pi}) {
    inputs.question(entry, *angle_, (1 - 1e-9) * radians, (1 + 1e-9) * radians,
                    "a rotation is in degrees, so a half turn is 180 and not pi");
  }
}

Frame<Dual> RigidMotion::at(const Values& values) const {
  Frame<Dual> frame;
  if (angle_) {
    const MovingPoint3 axis = axis_.empty() ? unit_vector<Dual>(2) : vector_of(axis_, values);
    if (norm(place_of(axis)) == 0)
      throw InputError(origin_, "`about` is zero, and so has no direction. Make a component 1");
    frame = rotation(Dual(1 / sqrt(dot(axis, axis))) * axis, values[*angle_],
                     vector_of(pivot_, values));
  }
  frame.shift += vector_of(shift_, values);
  return frame;
}

Vector3<Dual> vector_of(const Slots& slots, const Values& values) {
  Vector3<Dual> vector;
  for (int axis = 0; axis < std::ssize(slots); ++axis) vector[axis] = values[slots[axis]];
  return vector;
}

void for_each_copy(const ConfigNode* repeat, Inputs& inputs, const std::function<void()>& read) {
  constexpr int max_copies = 2000;
  std::vector<std::map<std::string, double>> copies{{}};
  for (const ConfigNode& counter : repeat != nullptr ? repeat->items : std::vector<ConfigNode>()) {
    counter.check_name();
    if (inputs.scope().defines(counter.name))
      counter.refuse(
          fmt::format("the case has the name '{}' already. Rename the counter", counter.name));
    const int count = inputs.whole_number(counter, 1, max_copies / static_cast<int>(copies.size()));
    for (const auto& earlier : std::exchange(copies, {})) {
      for (int index = 0; index < count; ++index)
        copies.emplace_back(earlier)[counter.name] = index;
    }
  }
  for (auto& counters : copies) {
    inputs.scope().set_locals(std::move(counters));
    read();
  }
  inputs.scope().set_locals({});
}

}  // namespace fluxmap::study
