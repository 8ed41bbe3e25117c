#include "study/models/field/solid_shape.h"

#include <fmt/format.h>

#include "core/constants.h"
#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

Outline with_round_corners(const Outline& rectangle, const Dual& radius, const Origin& origin) {
  const MovingPoint& low = rectangle.corners()[0].point;
  const MovingPoint& high = rectangle.corners()[2].point;
  const Point size = place_of(high - low);
  if (const double most = std::min(size.x, size.y) / 2; radius > most * (1 + 1e-12)) {
    throw InputError(origin, fmt::format("the `corner_radius` is {:g}. It can be at most half the "
                                         "rectangle's shorter side, {:g}",
                                         radius.val(), most));
  }
  const MovingPoint in{radius, radius};
  const auto [left, bottom] = low + in;
  const auto [right, top] = high - in;
  return Outline::polygon({{{left, low.y}},
                           {{right, low.y}, pi / 2},
                           {{high.x, bottom}},
                           {{high.x, top}, pi / 2},
                           {{right, high.y}},
                           {{left, high.y}, pi / 2},
                           {{low.x, top}},
                           {{low.x, bottom}, pi / 2}},
                          origin);
}

}  // namespace

std::vector<Key> SolidShape::keys() {
  using enum Key::Type;
  return {{"box", list, "3-D. `[x0, y0, z0, x1, y1, z1]`: the lowest corner, then the highest."},
          {"z", list, "3-D. `[from, to]`: extrudes the shape, drawn in x and y, along z."},
          {"y", list, "3-D. Likewise along y, with the shape drawn in x and z."},
          {"x", list, "3-D. Likewise along x, with the shape drawn in y and z."},
          {"corner_radius", formula, "3-D. Rounds the corners of a `rectangle`."}};
}

SolidShape::SolidShape(const Table& table, Inputs& inputs) {
  std::vector<std::string> kinds = names_of(Shape::keys());
  kinds.emplace_back("box");
  const ConfigNode& shape = table.one_of(kinds);
  origin_ = shape.origin;
  if (const ConfigNode* radius = table.find("corner_radius")) {
    if (shape.name != "rectangle") radius->refuse("only a `rectangle` takes it. Remove the key");
    corner_radius_ = inputs.add(*radius, Inputs::Rule::not_negative);
  }
  const ConfigNode* ends = table.at_most_one_of({"x", "y", "z"});
  if (shape.name == "box") {
    if (ends != nullptr) ends->refuse("a box has all its ends already. Remove the key");
    ends_ = inputs.add_list(shape, 6, "[x0, y0, z0, x1, y1, z1]");
    return;
  }
  if (ends == nullptr)
    shape.refuse("in 3-D it has to be extruded. Add z = [from, to], or x or y likewise");
  section_.emplace(table, inputs);
  axis_ = ends->name.front() - 'x';
  ends_ = inputs.add_list(*ends, 2, "[from, to]");
  can_be_bore_ = shape.name != "polygon";
}

Prism SolidShape::at(const Values& values) const {
  const auto end = [&](int index) -> const Dual& { return values[ends_[index]]; };
  if (!section_) {
    const MovingPoint3 low{end(0), end(1), end(2)};
    const MovingPoint3 high{end(3), end(4), end(5)};
    if (const Point3 size = place_of(high - low);
        !(std::min({size.x, size.y, size.z}) > 1e-6 * norm(size))) {
      throw InputError(origin_, fmt::format("the box measures {:g} by {:g} by {:g}; all must be "
                                            "positive. Give [x0, y0, z0, x1, y1, z1], lowest first",
                                            size.x, size.y, size.z));
    }
    return Prism::cuboid(low, high);
  }
  Outline outline = section_->at(values, false);
  if (!(end(1) - end(0) > 1e-6 * outline.box().diagonal())) {
    throw InputError(origin_,
                     fmt::format("the shape is extruded from {:g} to {:g}. Give {} = "
                                 "[from, to] with from < to",
                                 end(0).val(), end(1).val(), static_cast<char>('x' + axis_)));
  }
  if (corner_radius_) outline = with_round_corners(outline, values[*corner_radius_], origin_);
  return {std::move(outline), {axis_, end(0), end(1)}};
}

fem::Winding SolidShape::winding_at(const Values& values, const Dual& thickness) const {
  const Outline plain = section_->at(values, false);
  if (plain.curves().front().is_arc()) {
    const Dual radius = plain.radius(0);
    const MovingPoint half{radius, radius};
    return {plain.centre(0) - half, plain.centre(0) + half, radius, thickness};
  }
  return {plain.corners()[0].point, plain.corners()[2].point,
          corner_radius_ ? std::optional(values[*corner_radius_]) : std::nullopt, thickness};
}

}  // namespace fluxmap::study
