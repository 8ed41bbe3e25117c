#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "core/geometry/prism.h"

class TopoDS_Shape;

namespace fluxmap::fem::solid {

/// A solid of OpenCASCADE. Its patches are the endless surfaces of its faces and then, for each
/// edge where two faces meet smoothly, the surface that stands on that edge. It is safe for
/// threads.
class BrepSolid : public CadSolid {
 public:
  struct FaceShape {
    std::vector<std::array<Point3, 3>> triangles;
    /// The ends of its edges.
    std::vector<Point3> corners;
    /// The least radius of curvature; infinite if it is flat.
    double radius = Box::far;
  };
  struct SmoothEdge {
    int first_face, second_face;
  };
  /// The point of a patch that is nearest to another, and a unit normal there.
  struct Foot {
    Point3 point, normal;
  };

  /// The solid of a BREP file that has this volume and centre; null if there is none.
  static std::shared_ptr<const BrepSolid> read(const std::filesystem::path& file, double volume,
                                               const Point3& centre);
  explicit BrepSolid(const TopoDS_Shape& shape);
  ~BrepSolid() override;

  [[nodiscard]] bool contains(const Point3& point) const override;
  [[nodiscard]] std::vector<Point3> inner_points() const override { return inner_points_; }
  [[nodiscard]] const std::vector<std::array<Point3, 3>>& triangles() const override {
    return triangles_;
  }

  [[nodiscard]] const TopoDS_Shape& shape() const;
  [[nodiscard]] const std::vector<FaceShape>& faces() const { return faces_; }
  [[nodiscard]] const std::vector<SmoothEdge>& smooth_edges() const { return smooth_edges_; }
  [[nodiscard]] int patch_count() const {
    return static_cast<int>(faces_.size() + smooth_edges_.size());
  }
  /// How far its edges may lie off its faces, and its triangles.
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] double deflection() const { return deflection_; }

  [[nodiscard]] Foot foot_on(int patch, const Point3& point) const;
  /// Among the triangles of a face.
  [[nodiscard]] Point3 nearest_on(int face, const Point3& point) const;

 private:
  struct Geometry;

  void add_face(const TopoDS_Shape& shape);
  void add_smooth_edges();

  std::unique_ptr<Geometry> geometry_;
  std::vector<FaceShape> faces_;
  std::vector<SmoothEdge> smooth_edges_;
  std::vector<std::array<Point3, 3>> triangles_;
  std::vector<Point3> inner_points_;
  double tolerance_ = 0, deflection_ = 0;
};

/// Null unless the extrusion is a CAD solid.
inline const BrepSolid* brep_of(const Extrusion& extrusion) {
  return static_cast<const BrepSolid*>(extrusion.cad.solid.get());
}

}  // namespace fluxmap::fem::solid
