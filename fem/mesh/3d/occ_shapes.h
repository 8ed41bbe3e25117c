#pragma once

#include <TopoDS_Shape.hxx>
#include <gp_Pnt.hxx>

#include "core/geometry/prism.h"

namespace fluxmap::fem::solid {

inline gp_Pnt to_occ(const Point3& point) { return {point.x, point.y, point.z}; }
inline Point3 from_occ(const gp_XYZ& point) { return {point.X(), point.Y(), point.Z()}; }

/// OpenCASCADE's tolerances are absolute, so it sees the device at the origin and of size 1.
struct OccView {
  Point3 centre;
  double size;

  [[nodiscard]] Point3 to_layout(const Point3& seen) const { return centre + size * seen; }
  [[nodiscard]] gp_Pnt seen(const Point3& point) const {
    return to_occ(1 / size * (point - centre));
  }
  /// Throws a SimulationError if OpenCASCADE cannot build it.
  [[nodiscard]] TopoDS_Shape shape_of(const Prism& prism) const;
};

}  // namespace fluxmap::fem::solid
