#include "study/models/field/shape.h"

#include <fmt/format.h>

#include "core/constants.h"
#include "core/text/spelling.h"

namespace fluxmap::study {

std::vector<Key> Shape::keys() {
  using enum Key::Type;
  return {{"rectangle", list, "`[x0, y0, x1, y1]`: the lower left corner, then the upper right."},
          {"polygon", list,
           "`[[x, y], ...]`, either way round. `[x, y, degrees]` makes the edge to the next corner "
           "an arc that turns anticlockwise by that angle, or clockwise if it is negative."},
          {"circle", list, "`[x, y, radius]`. Centred on the axis, it is a sphere."}};
}

Shape::Shape(const Table& table, Inputs& inputs) {
  const ConfigNode& entry = table.one_of(names_of(keys()));
  kind_ = entry.name;
  origin_ = entry.origin;
  if (kind_ == "rectangle") numbers_ = {inputs.add_list(entry, 4, "[x0, y0, x1, y1]")};
  if (kind_ == "circle") numbers_ = {inputs.add_list(entry, 3, "[x, y, radius]")};
  if (kind_ != "polygon") return;
  constexpr std::size_t max_corners = 10000;
  if (entry.items.size() > max_corners)
    entry.refuse(fmt::format("a polygon may have {} corners at most", max_corners));
  for (const ConfigNode& corner : entry.items) {
    numbers_.push_back(
        inputs.add_list(corner, corner.items.size() == 3 ? 3 : 2, "[x, y] or [x, y, degrees]"));
    for (const double radians : {pi / 2, pi}) {
      if (corner.items.size() < 3) break;
      inputs.question(&corner.items[2], numbers_.back()[2], 0.999 * radians, 1.001 * radians,
                      "an arc's angle is in degrees, so a half turn is 180 and not pi");
    }
  }
}

Outline Shape::make(const Values& values) const {
  const auto point = [&](const Slots& slots, int first) {
    return MovingPoint{values[slots[first]], values[slots[first + 1]]};
  };
  if (kind_ == "rectangle")
    return Outline::rectangle(point(numbers_[0], 0), point(numbers_[0], 2), origin_);
  if (kind_ == "circle")
    return Outline::circle(point(numbers_[0], 0), values[numbers_[0][2]], origin_);
  return Outline::polygon(corners_at(values), origin_);
}

std::vector<Corner> Shape::corners_at(const Values& values) const {
  std::vector<Corner> corners;
  for (const Slots& slots : numbers_) {
    corners.push_back({{values[slots[0]], values[slots[1]]},
                       slots.size() == 3 ? Dual(values[slots[2]] * pi / 180) : Dual(0.0)});
  }
  return corners;
}

Outline Shape::at(const Values& values, bool revolved) const {
  Outline outline = make(values);
  const Box& box = outline.box();
  const double slack = 1e-9 * box.diagonal();
  const bool is_sphere = kind_ == "circle" && std::abs(box.low.x + box.high.x) < slack;
  if (revolved && box.low.x < -slack && !is_sphere) {
    throw InputError(origin_, fmt::format("the shape reaches to x = {:g}, a negative radius. About "
                                          "an axis, draw only the half with x >= 0",
                                          box.low.x));
  }
  return outline;
}

}  // namespace fluxmap::study
