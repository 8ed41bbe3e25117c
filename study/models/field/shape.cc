#include "study/models/field/shape.h"

#include <fmt/format.h>

#include "core/geometry/shapes.h"
#include "core/text/spelling.h"

namespace fluxmap::study {

std::vector<Key> Shape::keys() {
  using enum Key::Type;
  return {
      {"rectangle", list, "`[x0, y0, x1, y1]`: the lower left corner, then the upper right."},
      {"polygon", list,
       "`[[x, y], ...]`, either way round. `[x, y, degrees]` makes the edge to the next corner "
       "an arc that turns anticlockwise by that angle, or clockwise if it is negative."},
      {"circle", list, "`[x, y, radius]`. Centred on the axis, it is a sphere."},
      {"ellipse", list, "`[x, y, a, b]`: the centre, and the half axes along x and y."},
      {"sector", list,
       "`[r0, r1, from, to]`: between two radii about the origin, and anticlockwise between two "
       "angles in degrees."}};
}

Key Shape::corner_radius_key() {
  return {"corner_radius", Key::Type::formula,
          "Rounds all corners of a `rectangle`, a `polygon` or a `sector`."};
}

std::vector<Slots> read_corners(const ConfigNode& list, Inputs& inputs) {
  constexpr std::size_t max_corners = 10000;
  if (list.items.size() > max_corners)
    list.refuse(fmt::format("a polygon may have {} corners at most", max_corners));
  std::vector<Slots> corners;
  for (const ConfigNode& corner : list.items) {
    corners.push_back(
        inputs.add_list(corner, corner.items.size() == 3 ? 3 : 2, "[x, y] or [x, y, degrees]"));
    for (const double radians : {pi / 2, pi}) {
      if (corner.items.size() < 3) break;
      inputs.question(&corner.items[2], corners.back()[2], 0.999 * radians, 1.001 * radians,
                      "an arc's angle is in degrees, so a half turn is 180 and not pi");
    }
  }
  return corners;
}

std::vector<Corner> corners_of(std::span<const Slots> corners, const Values& values) {
  std::vector<Corner> result;
  for (const Slots& slots : corners) {
    result.push_back({{values[slots[0]], values[slots[1]]},
                      slots.size() == 3 ? Dual(values[slots[2]] * pi / 180) : Dual(0.0)});
  }
  return result;
}

// The error of an ellipse's arcs falls with the fourth power of their number.
Shape::Shape(const Table& table, Inputs& inputs, double accuracy)
    : arcs_(4 * std::max(4, static_cast<int>(std::ceil(2.2 / std::pow(accuracy, 0.25))))) {
  const ConfigNode& entry = table.one_of(names_of(keys()));
  kind_ = entry.name;
  origin_ = entry.origin;
  if (kind_ == "rectangle") numbers_ = {inputs.add_list(entry, 4, "[x0, y0, x1, y1]")};
  if (kind_ == "circle") numbers_ = {inputs.add_list(entry, 3, "[x, y, radius]")};
  if (kind_ == "ellipse") numbers_ = {inputs.add_list(entry, 4, "[x, y, a, b]")};
  if (kind_ == "sector") numbers_ = {inputs.add_list(entry, 4, "[r0, r1, from, to]")};
  if (kind_ == "polygon") numbers_ = read_corners(entry, inputs);
  for (const double radians : {pi / 2, pi, 2 * pi}) {
    if (kind_ != "sector") break;
    inputs.question(&entry, numbers_[0][3], 0.9999 * radians, 1.0001 * radians,
                    "a sector's angles are in degrees, so a half turn is 180 and not pi");
  }
  if (const ConfigNode* radius = table.find("corner_radius")) {
    if (kind_ == "circle" || kind_ == "ellipse")
      radius->refuse("this shape has no corners. Remove the key");
    corner_radius_ = inputs.add(*radius, Inputs::Rule::not_negative);
  }
}

std::vector<Outline> Shape::sharp_at(const Values& values, double& fit_error) const {
  if (kind_ == "polygon") return {Outline::polygon(corners_at(values), origin_)};
  const auto number = [&](int index) -> const Dual& { return values[numbers_[0][index]]; };
  const MovingPoint first{number(0), number(1)};
  if (kind_ == "circle") return {Outline::circle(first, number(2), origin_)};
  if (kind_ == "rectangle") return {Outline::rectangle(first, {number(2), number(3)}, origin_)};
  if (kind_ == "sector") return sector(number(0), number(1), number(2), number(3), origin_);
  FittedOutline fit = ellipse(first, {number(2), number(3)}, arcs_, origin_);
  fit_error = std::max(fit_error, fit.error);
  return {std::move(fit.outline)};
}

std::vector<Outline> Shape::at(const Values& values, double& fit_error) const {
  std::vector<Outline> outlines = sharp_at(values, fit_error);
  if (corner_radius_ && outlines.size() == 1)
    return {with_round_corners(outlines.front(), values[*corner_radius_], origin_)};
  return outlines;
}

std::vector<Corner> Shape::corners_at(const Values& values) const {
  return corners_of(numbers_, values);
}

bool Shape::is_centred_on_axis(const Outline& outline) const {
  const Box& box = outline.box();
  return (kind_ == "circle" || kind_ == "ellipse") &&
         std::abs(box.low.x + box.high.x) < 1e-9 * box.diagonal();
}

void Shape::check_radius(const Outline& outline) const {
  const Box& box = outline.box();
  if (box.low.x >= -1e-9 * box.diagonal() || is_centred_on_axis(outline)) return;
  throw InputError(origin_, fmt::format("the shape reaches to x = {:g}, a negative radius. About "
                                        "an axis, draw only the half with x >= 0",
                                        box.low.x));
}

}  // namespace fluxmap::study
