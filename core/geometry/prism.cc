#include "core/geometry/prism.h"

#include <algorithm>

namespace fluxmap {

void Box3::include(const Box3& other) {
  for (int axis = 0; axis < 3; ++axis) {
    low[axis] = std::min(low[axis], other.low[axis]);
    high[axis] = std::max(high[axis], other.high[axis]);
  }
}

double Box3::distance(const Box3& other) const {
  Point3 gap;
  for (int axis = 0; axis < 3; ++axis)
    gap[axis] = std::max({0.0, low[axis] - other.high[axis], other.low[axis] - high[axis]});
  return norm(gap);
}

Prism Prism::cuboid(const MovingPoint3& low, const MovingPoint3& high) {
  return {Outline::rectangle(across(low, 2), across(high, 2), {}), {2, low.z, high.z}};
}

Box3 Prism::box() const {
  return {lift(outline.box().low, extrusion.axis, extrusion.from.val()),
          lift(outline.box().high, extrusion.axis, extrusion.to.val())};
}

}  // namespace fluxmap
