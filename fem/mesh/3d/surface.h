#pragma once

#include <vector>

#include "fem/geometry/solids.h"

namespace fluxmap::fem::solid {

/// An endless surface that moves with the design: what a line or a circle sweeps, or a patch of a
/// CAD solid.
struct Surface {
  struct Offset {
    Dual distance;
    MovingPoint3 normal;
  };

  /// The solid's, in whose frame the rest is given; null for a plane in space.
  const Extrusion* extrusion = nullptr;
  /// A point of a plane or a line, or the centre of a circle. That of a revolution has x and y
  /// alone.
  MovingPoint3 origin{};
  /// Of a plane or a line, of length 1.
  MovingPoint3 normal{};
  /// Of a circle; else 0.
  Dual radius = 0.0;
  bool is_revolved = false;
  int patch = -1;

  [[nodiscard]] bool is_curved() const;
  /// How far a point that lies on it may be off, beyond the layout's tolerance.
  [[nodiscard]] double slack() const;
  [[nodiscard]] Offset offset_of(const MovingPoint3& point) const;
  [[nodiscard]] Point3 normal_at(const Point3& point) const {
    return place_of(offset_of(widen<Dual>(point)).normal);
  }

 private:
  [[nodiscard]] Offset local_offset(const MovingPoint3& point) const;
  [[nodiscard]] Offset offset_from_patch(const MovingPoint3& point) const;
};

/// One side of a solid, one of its two ends, or a face of a CAD solid.
struct Face {
  /// Where it meets another face, even if smoothly, a node keeps to these surfaces too.
  struct Seam {
    int other_face;
    std::vector<int> surfaces;
  };

  const Solid* solid;
  SweptCoordinates coordinates;
  Box3 box;
  /// The outline's curve; null for an end.
  const Curve* curve = nullptr;
  /// Of an end.
  double level = 0;
  int patch = -1;
  /// The least radius of curvature; infinite if it is flat.
  double radius = Box::far;
  std::vector<Seam> seams{};

  /// On a CAD solid, it is true only to `roughness`.
  [[nodiscard]] Point3 nearest(const Point3& point) const;
  [[nodiscard]] double roughness() const;
  [[nodiscard]] double distance(const Point3& point) const { return norm(nearest(point) - point); }
  /// The least distance between two faces, or a little more.
  [[nodiscard]] double gap_to(const Face& other) const;
};

}  // namespace fluxmap::fem::solid
