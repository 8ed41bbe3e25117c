#include "study/models/field/solid_shape.h"

#include <fmt/format.h>

#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

Extrusion revolution_about(int axis) { return {axis, 0.0, 2 * pi, true}; }

/// Of a circle or an ellipse, which has corners at its top and its bottom.
Outline right_half(const Outline& whole, const Origin& origin) {
  const std::vector<Corner>& corners = whole.corners();
  const auto quarter = std::ssize(corners) / 4;
  std::vector<Corner> half(corners.end() - quarter, corners.end());
  half.insert(half.end(), corners.begin(), corners.begin() + quarter + 1);
  half.back().sweep = 0.0;
  return Outline::polygon(std::move(half), origin);
}

}  // namespace

std::vector<Key> SolidShape::keys() {
  using enum Key::Type;
  return {{"box", list, "3-D. `[x0, y0, z0, x1, y1, z1]`: the lowest corner, then the highest."},
          {"sphere", list, "3-D. `[x, y, z, radius]`."},
          {"z", list, "3-D. `[from, to]`: extrudes the shape, drawn in x and y, along z."},
          {"y", list, "3-D. Likewise along y, with the shape drawn in x and z."},
          {"x", list, "3-D. Likewise along x, with the shape drawn in y and z."},
          {"revolve",
           text,
           "3-D. Revolves the shape, drawn in the radius and this coordinate, about this axis.",
           false,
           {"x", "y", "z"}}};
}

SolidShape::SolidShape(const Table& table, Inputs& inputs, double accuracy) {
  std::vector<std::string> kinds = names_of(Shape::keys());
  kinds.insert(kinds.end(), {"box", "sphere"});
  const ConfigNode& shape = table.one_of(kinds);
  origin_ = shape.origin;
  const ConfigNode* ends = table.at_most_one_of({"x", "y", "z", "revolve"});
  if (shape.name == "box" || shape.name == "sphere") {
    if (ends != nullptr)
      ends->refuse(fmt::format("a {} has all its ends already. Remove the key", shape.name));
    if (const ConfigNode* radius = table.find("corner_radius"))
      radius->refuse("only a plane shape takes it. Extrude a `rectangle`, or remove the key");
    numbers_ = shape.name == "box" ? inputs.add_list(shape, 6, "[x0, y0, z0, x1, y1, z1]")
                                   : inputs.add_list(shape, 4, "[x, y, z, radius]");
    return;
  }
  if (ends == nullptr)
    shape.refuse(
        R"(in 3-D it has to be extruded. Add z = [from, to], or x or y likewise, or revolve = "z")");
  // Each arc of an ellipse becomes a face, which costs far more than in the plane.
  section_.emplace(table, inputs, 10 * accuracy);
  is_revolved_ = ends->name == "revolve";
  axis_ = (is_revolved_ ? ends->text : ends->name).front() - 'x';
  if (!is_revolved_) numbers_ = inputs.add_list(*ends, 2, "[from, to]");
}

Prism SolidShape::box_or_sphere_at(const Values& values) const {
  const auto number = [&](int index) -> const Dual& { return values[numbers_[index]]; };
  const MovingPoint3 first{number(0), number(1), number(2)};
  if (numbers_.size() == 4) {
    if (!(number(3) > 0.0)) {
      throw InputError(
          origin_, fmt::format("the radius is {:g}, and must be positive. Give [x, y, z, radius]",
                               number(3).val()));
    }
    Prism sphere{right_half(Outline::circle({}, number(3), origin_), origin_), revolution_about(2)};
    sphere.extrusion.move({.shift = first});
    return sphere;
  }
  const MovingPoint3 high{number(3), number(4), number(5)};
  if (const Point3 size = place_of(high - first);
      !(std::min({size.x, size.y, size.z}) > 1e-6 * norm(size))) {
    throw InputError(origin_, fmt::format("the box measures {:g} by {:g} by {:g}; all must be "
                                          "positive. Give [x0, y0, z0, x1, y1, z1], lowest first",
                                          size.x, size.y, size.z));
  }
  return Prism::cuboid(first, high);
}

std::vector<Prism> SolidShape::at(const Values& values, double& fit_error) const {
  if (!section_) return {box_or_sphere_at(values)};
  std::vector<Prism> prisms;
  for (const Outline& outline : section_->at(values, fit_error)) {
    if (is_revolved_) {
      section_->check_radius(outline);
      prisms.push_back(
          {section_->is_centred_on_axis(outline) ? right_half(outline, origin_) : outline,
           revolution_about(axis_)});
      continue;
    }
    const Extrusion extrusion{axis_, values[numbers_[0]], values[numbers_[1]]};
    if (!(extrusion.to - extrusion.from > 1e-6 * outline.box().diagonal())) {
      throw InputError(origin_, fmt::format("the shape is extruded from {:g} to {:g}. Give {} = "
                                            "[from, to] with from < to",
                                            extrusion.from.val(), extrusion.to.val(),
                                            static_cast<char>('x' + axis_)));
    }
    prisms.push_back({outline, extrusion});
  }
  return prisms;
}

std::pair<Prism, fem::Winding> SolidShape::coil_at(const Values& values,
                                                   std::optional<Slot> thickness) const {
  double exact = 0;
  const Outline sharp = section_->sharp_at(values, exact).front();
  const MovingPoint& low = sharp.corners()[0].point;
  const MovingPoint& high = sharp.corners()[2].point;
  if (is_revolved_) {
    if (!(low.x > 1e-6 * high.x))
      throw InputError(origin_, "a coil needs a bore. Make its inner radius positive");
    return {{Outline::circle({}, low.x, origin_), {axis_, low.y, high.y}},
            {{-low.x, -low.x}, {low.x, low.x}, low.x, high.x - low.x}};
  }
  Prism bore = at(values, exact).front();
  if (section_->kind() == "circle") {
    const Dual radius = sharp.radius(0);
    const MovingPoint half{radius, radius};
    return {bore, {sharp.centre(0) - half, sharp.centre(0) + half, radius, values[*thickness]}};
  }
  const std::optional<Slot> radius = section_->corner_radius();
  return {bore,
          {low, high, radius ? std::optional(values[*radius]) : std::nullopt, values[*thickness]}};
}

}  // namespace fluxmap::study
