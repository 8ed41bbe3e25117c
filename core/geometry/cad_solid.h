#pragma once

#include <array>
#include <memory>
#include <vector>

#include "core/dual.h"
#include "core/geometry/vector3.h"

namespace fluxmap {

/// A solid with any faces, from a CAD file or a script. Only the field solver can make one.
class CadSolid {
 public:
  virtual ~CadSolid() = default;

  /// Not defined for a point on its surface.
  [[nodiscard]] virtual bool contains(const Point3& point) const = 0;
  /// A point just inside each face.
  [[nodiscard]] virtual std::vector<Point3> inner_points() const = 0;
  /// Its surface, to about a thousandth of its size.
  [[nodiscard]] virtual const std::vector<std::array<Point3, 3>>& triangles() const = 0;
};

/// A solid at one design.
struct CadShape {
  /// The same solid after a small step of one name of its script. The weight is 0, and has the
  /// derivatives of that name divided by the step.
  struct Variation {
    std::shared_ptr<const CadSolid> solid;
    Dual weight;
  };

  std::shared_ptr<const CadSolid> solid{};
  std::vector<Variation> variations{};
};

}  // namespace fluxmap
