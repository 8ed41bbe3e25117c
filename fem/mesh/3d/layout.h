#pragma once

#include <span>
#include <vector>

#include "fem/geometry/solids.h"

namespace fluxmap::fem::solid {

/// An endless plane or circular cylinder that moves with the design.
struct Surface {
  struct Offset {
    Dual distance;
    MovingPoint3 normal;
  };

  MovingPoint3 origin;
  /// Of a plane, of length 1.
  MovingPoint3 normal{};
  /// Of a cylinder; -1 for a plane.
  int axis = -1;
  Dual radius = 0.0;

  [[nodiscard]] bool is_curved() const { return axis >= 0; }
  [[nodiscard]] Offset offset_of(const MovingPoint3& point) const;
  [[nodiscard]] Point3 normal_at(const Point3& point) const;
};

/// One side of a solid, or one of its two ends.
struct Face {
  const Solid* solid;
  /// The outline's curve; null for an end.
  const Curve* curve;
  Box3 box;
  /// For a side: the face before it, and the two planes that meet in the edge between them.
  int before = -1;
  int seam = -1;

  [[nodiscard]] Point3 nearest(const Point3& point) const;
  [[nodiscard]] double distance(const Point3& point) const { return norm(nearest(point) - point); }
  /// The least distance between two faces, or a little more.
  [[nodiscard]] double gap_to(const Face& other) const;
};

/// A 3-D device at one design as solids, their faces, and the surfaces that mesh nodes keep to.
/// The device must outlive it.
class Layout {
 public:
  /// A probed point, and the first of the three planes that meet in it.
  struct Mark {
    Point3 place;
    int planes;
    Origin origin;
  };

  Layout(const Device& device, std::span<const Quantity> quantities, const Box3& far);
  Layout(const Layout&) = delete;
  Layout& operator=(const Layout&) = delete;

  [[nodiscard]] const Device& device() const { return *device_; }
  [[nodiscard]] const Box3& extent() const { return extent_; }
  /// Finer detail is lost.
  [[nodiscard]] double tolerance() const { return 1e-6 * extent_.diagonal(); }
  [[nodiscard]] const std::vector<Solid>& solids() const { return solids_; }
  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  /// Those of the faces come first, with the same numbers.
  [[nodiscard]] const std::vector<Surface>& surfaces() const { return surfaces_; }
  /// In the order of their quantities.
  [[nodiscard]] const std::vector<Mark>& marks() const { return marks_; }
  /// By region, of the solved part, in m^3.
  [[nodiscard]] const std::vector<Dual>& volumes() const { return volumes_; }
  /// The same for designs whose surfaces correspond.
  [[nodiscard]] std::vector<int> topology() const;

 private:
  void add_faces(const Solid& solid, std::vector<MovingPoint3>& seams);
  int add_plane(const MovingPoint3& point, int axis);

  const Device* device_;
  Box3 extent_;
  std::vector<Solid> solids_;
  std::vector<Face> faces_;
  std::vector<Surface> surfaces_;
  std::vector<Mark> marks_;
  std::vector<Dual> volumes_;
};

}  // namespace fluxmap::fem::solid
