#include "fem/mesh/3d/cad_solid.h"

#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <GeomLProp_SLProps.hxx>
#include <Geom_Curve.hxx>
#include <Poly_Triangulation.hxx>
#include <ShapeAnalysis_Curve.hxx>
#include <ShapeAnalysis_Surface.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <algorithm>

#include "fem/mesh/3d/occ_shapes.h"

namespace fluxmap::fem::solid {
namespace {

Point3 nearest_in_triangle(const std::array<Point3, 3>& corners, const Point3& point) {
  const Point3 normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
  bool is_above = dot(normal, normal) > 0;
  Point3 nearest = corners[0];
  for (int edge = 0; edge < 3; ++edge) {
    const Point3& from = corners.at(edge);
    const Point3 way = corners.at((edge + 1) % 3) - from;
    is_above &= dot(cross(way, point - from), normal) >= 0;
    const Point3 foot =
        from + std::clamp(dot(point - from, way) / std::max(dot(way, way), 1e-300), 0.0, 1.0) * way;
    if (norm(foot - point) < norm(nearest - point)) nearest = foot;
  }
  return is_above ? point - dot(point - corners[0], normal) / dot(normal, normal) * normal
                  : nearest;
}

}  // namespace

struct BrepSolid::Geometry {
  /// A point of a face's triangulation, from which a projection starts.
  struct Node {
    Point3 place;
    gp_Pnt2d parameters;
    Point3 normal;
  };
  struct Patch {
    opencascade::handle<Geom_Surface> surface;
    std::vector<Node> nodes;
  };

  TopoDS_Shape shape;
  TopTools_IndexedMapOfShape faces;
  std::vector<Patch> patches;
  /// By smooth edge.
  std::vector<opencascade::handle<Geom_Curve>> curves;
};

std::shared_ptr<const BrepSolid> BrepSolid::read(const std::filesystem::path& file, double volume,
                                                 const Point3& centre) {
  try {
    TopoDS_Shape all;
    BRepTools::Read(all, file.c_str(), BRep_Builder());
    for (TopExp_Explorer solid(all, TopAbs_SOLID); solid.More(); solid.Next()) {
      GProp_GProps properties;
      BRepGProp::VolumeProperties(solid.Current(), properties);
      if (volume > 0 && std::abs(properties.Mass() / volume - 1) < 1e-6 &&
          norm(from_occ(properties.CentreOfMass().XYZ()) - centre) < 1e-6 * std::cbrt(volume))
        return std::make_shared<BrepSolid>(solid.Current());
    }
  } catch (const Standard_Failure&) {
    return nullptr;
  }
  return nullptr;
}

BrepSolid::BrepSolid(const TopoDS_Shape& shape) : geometry_(std::make_unique<Geometry>()) {
  geometry_->shape = shape;
  GProp_GProps surface;
  BRepGProp::SurfaceProperties(shape, surface);
  constexpr double angular_step = 0.5;  // radians
  deflection_ = 1e-3 * std::sqrt(surface.Mass());
  const BRepMesh_IncrementalMesh mesh(shape, deflection_ / 2, false, angular_step);
  tolerance_ = BRep_Tool::MaxTolerance(shape, TopAbs_VERTEX);
  TopExp::MapShapes(shape, TopAbs_FACE, geometry_->faces);
  for (int face = 1; face <= geometry_->faces.Extent(); ++face) add_face(geometry_->faces(face));
  add_smooth_edges();
}

BrepSolid::~BrepSolid() = default;

const TopoDS_Shape& BrepSolid::shape() const { return geometry_->shape; }

void BrepSolid::add_face(const TopoDS_Shape& shape) {
  const TopoDS_Face& face = TopoDS::Face(shape);
  TopLoc_Location location;
  const opencascade::handle<Poly_Triangulation> mesh = BRep_Tool::Triangulation(face, location);
  if (mesh.IsNull() || mesh->NbTriangles() == 0) throw Standard_Failure("a face has no area");
  Geometry::Patch& patch =
      geometry_->patches.emplace_back(Geometry::Patch{BRep_Tool::Surface(face), {}});
  FaceShape& own = faces_.emplace_back();
  Box3 box;
  double curvature = 0;
  for (int index = 1; index <= mesh->NbTriangles(); ++index) {
    std::array<Point3, 3>& corners = own.triangles.emplace_back();
    gp_XY middle;
    for (int corner = 0; corner < 3; ++corner) {
      const int node = mesh->Triangle(index).Value(corner + 1);
      box.include(corners.at(corner) = from_occ(mesh->Node(node).Transformed(location).XYZ()));
      middle += mesh->UVNode(node).XY() / 3;
    }
    GeomLProp_SLProps there(patch.surface, middle.X(), middle.Y(), 2, 1e-12);
    if (!there.IsNormalDefined()) continue;
    patch.nodes.push_back({from_occ(there.Value().XYZ()), middle, from_occ(there.Normal().XYZ())});
    if (there.IsCurvatureDefined())
      curvature =
          std::max({curvature, std::abs(there.MinCurvature()), std::abs(there.MaxCurvature())});
  }
  if (patch.nodes.empty()) throw Standard_Failure("a face has no normal");
  // The tip of a cone, or a long and thin fillet, would call for cells without number.
  if (curvature * box.diagonal() > 1e-7) own.radius = std::max(1 / curvature, box.diagonal() / 40);
  for (TopExp_Explorer vertex(face, TopAbs_VERTEX); vertex.More(); vertex.Next())
    own.corners.push_back(from_occ(BRep_Tool::Pnt(TopoDS::Vertex(vertex.Current())).XYZ()));
  triangles_.insert(triangles_.end(), own.triangles.begin(), own.triangles.end());
  const Geometry::Node& node = patch.nodes[patch.nodes.size() / 2];
  inner_points_.push_back(node.place + (face.Orientation() == TopAbs_REVERSED ? 0.1 : -0.1) *
                                           deflection_ * node.normal);
}

void BrepSolid::add_smooth_edges() {
  TopTools_IndexedDataMapOfShapeListOfShape edges;
  TopExp::MapShapesAndUniqueAncestors(shape(), TopAbs_EDGE, TopAbs_FACE, edges);
  for (int index = 1; index <= edges.Extent(); ++index) {
    double first = 0;
    double last = 0;
    const opencascade::handle<Geom_Curve> curve =
        BRep_Tool::Curve(TopoDS::Edge(edges.FindKey(index)), first, last);
    if (curve.IsNull() || edges(index).Extent() != 2) continue;
    const SmoothEdge edge{geometry_->faces.FindIndex(edges(index).First()) - 1,
                          geometry_->faces.FindIndex(edges(index).Last()) - 1};
    const Point3 middle = from_occ(curve->Value((first + last) / 2).XYZ());
    if (norm(cross(foot_on(edge.first_face, middle).normal,
                   foot_on(edge.second_face, middle).normal)) > 0.2)
      continue;
    smooth_edges_.push_back(edge);
    geometry_->curves.push_back(curve);
  }
}

bool BrepSolid::contains(const Point3& point) const {
  return BRepClass3d_SolidClassifier(shape(), to_occ(point), tolerance_).State() == TopAbs_IN;
}

BrepSolid::Foot BrepSolid::foot_on(int patch, const Point3& point) const {
  const double precision = 1e-7 * deflection_;
  if (const auto edge = patch - std::ssize(faces_); edge >= 0) {
    gp_Pnt foot;
    gp_Vec tangent;
    double parameter = 0;
    ShapeAnalysis_Curve().Project(geometry_->curves[edge], to_occ(point), precision, foot,
                                  parameter, false);
    geometry_->curves[edge]->D1(parameter, foot, tangent);
    const Point3 normal =
        cross(foot_on(smooth_edges_[edge].first_face, from_occ(foot.XYZ())).normal,
              from_occ(tangent.XYZ()));
    return {from_occ(foot.XYZ()), 1 / norm(normal) * normal};
  }
  const Geometry::Patch& own = geometry_->patches[patch];
  if (std::isinf(faces_[patch].radius)) {
    const auto& [place, parameters, normal] = own.nodes.front();
    return {point - dot(point - place, normal) * normal, normal};
  }
  const Geometry::Node& start = *std::ranges::min_element(
      own.nodes, {}, [&](const Geometry::Node& node) { return norm(node.place - point); });
  const gp_Pnt2d parameters =
      ShapeAnalysis_Surface(own.surface).NextValueOfUV(start.parameters, to_occ(point), precision);
  GeomLProp_SLProps there(own.surface, parameters.X(), parameters.Y(), 1, 1e-12);
  return {from_occ(there.Value().XYZ()),
          there.IsNormalDefined() ? from_occ(there.Normal().XYZ()) : start.normal};
}

Point3 BrepSolid::nearest_on(int face, const Point3& point) const {
  Point3 nearest = faces_[face].triangles.front()[0];
  for (const auto& triangle : faces_[face].triangles) {
    const Point3 foot = nearest_in_triangle(triangle, point);
    if (norm(foot - point) < norm(nearest - point)) nearest = foot;
  }
  return nearest;
}

}  // namespace fluxmap::fem::solid
