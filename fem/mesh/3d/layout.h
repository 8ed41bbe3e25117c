#pragma once

#include <span>
#include <vector>

#include "fem/mesh/3d/surface.h"

namespace fluxmap::fem::solid {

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

  /// If `uncovered` is a region, its volume is as if it were the last.
  Layout(const Device& device, std::span<const Quantity> quantities, const Box3& far,
         int uncovered = -1);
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
  [[nodiscard]] bool lies_in(int face, const Point3& point) const;
  /// The same for designs whose surfaces correspond.
  [[nodiscard]] std::vector<int> topology() const;

 private:
  void add_side(const Solid& solid, int side);
  void add_faces(const Solid& solid);
  void add_cad_faces(const Solid& solid);
  void add_seams(int index);
  int add_surface(Surface surface);
  int add_plane(const MovingPoint3& point, int axis, const Extrusion* extrusion = nullptr);

  const Device* device_;
  Box3 extent_;
  std::vector<Solid> solids_;
  std::vector<Face> faces_;
  std::vector<Surface> surfaces_;
  std::vector<Mark> marks_;
  std::vector<Dual> volumes_;
};

}  // namespace fluxmap::fem::solid
