// OpenCASCADE cuts each solid by those that cover it. The derivative of the volume that is left is
// the outward speed v . n summed over its faces. On a face with the parameters (u, w), Green's
// theorem turns that into the integral of (int f du) dw round its edges.

#include "fem/mesh/3d/boolean_volumes.h"

#include <BRepAlgoAPI_Common.hxx>
#include <BRepAlgoAPI_Cut.hxx>
#include <BRepGProp.hxx>
#include <BRepGProp_Domain.hxx>
#include <BRepGProp_Face.hxx>
#include <GProp_GProps.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <algorithm>
#include <iomanip>
#include <math.hxx>
#include <math_Vector.hxx>
#include <sstream>

#include "fem/mesh/3d/occ_shapes.h"
#include "fem/mesh/gmsh_session.h"

namespace fluxmap::fem::solid {
namespace {

/// A quadrature point of a face, with its outward normal times its weight.
struct FacePoint {
  Point3 place, area;
  bool is_on_edge;
};

std::vector<FacePoint> quadrature_of(const TopoDS_Face& face, const OccView& view) {
  constexpr int order = 20;
  math_Vector nodes(1, order);
  math_Vector weights(1, order);
  math::OrderedGaussPointsAndWeights(order, nodes, weights);
  BRepGProp_Face surface(face);
  std::array<double, 4> bounds{};
  surface.Bounds(bounds[0], bounds[1], bounds[2], bounds[3]);
  std::vector<FacePoint> points;
  for (BRepGProp_Domain edges(face); edges.More(); edges.Next()) {
    if (!surface.Load(edges.Value())) continue;
    const double half = (surface.LastParameter() - surface.FirstParameter()) / 2;
    for (int along = 1; along <= order; ++along) {
      gp_Pnt2d end;
      gp_Vec2d tangent;
      surface.D12d(surface.FirstParameter() + half * (1 + nodes(along)), end, tangent);
      const double reach = (end.X() - bounds[0]) / 2;
      const double weight = half * weights(along) * tangent.Y() * reach * view.size * view.size;
      const auto add = [&](double u, double share, bool is_on_edge) {
        gp_Pnt place;
        gp_Vec normal;
        surface.Normal(u, end.Y(), place, normal);
        points.push_back(
            {view.to_layout(from_occ(place.XYZ())), share * from_occ(normal.XYZ()), is_on_edge});
      };
      if (along % 7 == 3) add(end.X(), 0, true);
      for (int across = 1; across <= order && weight != 0; ++across)
        add(bounds[0] + reach * (1 + nodes(across)), weight * weights(across), false);
    }
  }
  return points;
}

class VolumeCutter {
 public:
  VolumeCutter(const Layout& layout, int uncovered)
      : layout_(&layout), view_{layout.extent().centre(), layout.extent().diagonal()} {
    for (const Solid& solid : layout.solids()) {
      if (solid.role == Solid::Role::matter) matter_.push_back(&solid);
    }
    std::stable_partition(matter_.begin(), matter_.end(),
                          [&](const Solid* solid) { return solid->region != uncovered; });
  }

  [[nodiscard]] std::vector<Dual> volumes() const {
    std::vector<Dual> result(layout_->device().air(), 0.0);
    for (auto own = matter_.begin(); own != matter_.end(); ++own) {
      const Box3 box = (*own)->prism.box();
      std::vector<const Solid*> cutters;
      TopoDS_Shape shape = view_.shape_of((*own)->prism);
      for (const Solid* later : std::span(own + 1, matter_.end())) {
        const bool is_same_winding =
            later->region == (*own)->region && layout_->device().regions[later->region].winding;
        if (!is_same_winding && later->prism.box().distance(box) < layout_->tolerance())
          shape = combined<BRepAlgoAPI_Cut>(shape, *cutters.emplace_back(later));
      }
      for (const Solid& wall : layout_->solids()) {
        if (wall.role == Solid::Role::wall && may_cut(wall, box))
          shape = combined<BRepAlgoAPI_Common>(shape, *cutters.emplace_back(&wall));
      }
      cutters.push_back(*own);
      result[(*own)->region] += volume_of(shape, cutters);
    }
    return result;
  }

 private:
  /// The first wall is a box.
  [[nodiscard]] bool may_cut(const Solid& wall, const Box3& box) const {
    const Point3 room = box.low - wall.prism.box().low;
    return &wall != layout_->solids().data() ||
           std::min({room.x, room.y, room.z}) < 0.01 * box.diagonal();
  }

  template <class Operation>
  [[nodiscard]] TopoDS_Shape combined(const TopoDS_Shape& shape, const Solid& tool) const {
    if (!TopExp_Explorer(shape, TopAbs_SOLID).More()) return shape;
    Operation operation;
    TopTools_ListOfShape objects;
    TopTools_ListOfShape tools;
    objects.Append(shape);
    tools.Append(view_.shape_of(tool.prism));
    operation.SetArguments(objects);
    operation.SetTools(tools);
    operation.SetFuzzyValue(layout_->tolerance() / view_.size / 2);
    operation.Build();
    if (operation.HasErrors())
      throw SimulationError(
          "OpenCASCADE cannot cut two solids apart. Look for faces that graze, and part them or "
          "let them overlap");
    return operation.Shape();
  }

  /// Where several faces coincide, that of the last of `movers` counts.
  [[nodiscard]] const Surface* surface_through(std::span<const FacePoint> points,
                                               std::span<const Solid* const> movers) const {
    const Surface* found = nullptr;
    for (const Solid* solid : movers) {
      for (int face = 0; face < std::ssize(layout_->faces()); ++face) {
        const Surface& surface = layout_->surfaces()[face];
        const auto fits = [&](const FacePoint& point) {
          if (point.is_on_edge) return layout_->lies_in(face, point.place);
          return (&point - points.data()) % 37 != 0 ||
                 std::abs(surface.offset_of(widen<Dual>(point.place)).distance.val()) <
                     4 * layout_->tolerance() + surface.slack();
        };
        if (layout_->faces()[face].solid == solid && std::ranges::all_of(points, fits))
          found = &surface;
      }
    }
    return found;
  }

  [[nodiscard]] Dual volume_of(const TopoDS_Shape& shape,
                               std::span<const Solid* const> movers) const {
    Dual volume = 0.0;
    const bool moves = std::ranges::any_of(
        movers, [](const Solid* solid) { return has_derivatives(solid->prism); });
    for (TopExp_Explorer face(shape, TopAbs_FACE); moves && face.More(); face.Next()) {
      const std::vector<FacePoint> points = quadrature_of(TopoDS::Face(face.Current()), view_);
      const Surface* surface = surface_through(points, movers);
      if (surface == nullptr)
        throw SimulationError("a face of a volume lies on no solid. Look for faces that graze");
      for (const FacePoint& point : points) {
        if (norm(point.area) == 0) continue;
        const auto [distance, normal] = surface->offset_of(widen<Dual>(point.place));
        volume -= dot(place_of(normal), point.area) * distance;
      }
    }
    GProp_GProps properties;
    BRepGProp::VolumeProperties(shape, properties, 1e-10);
    volume.val() = properties.Mass() * std::pow(view_.size, 3);
    return volume;
  }

  static bool has_derivatives(const Prism& prism) {
    const Extrusion& extrusion = prism.extrusion;
    const auto any_in = [](const MovingPoint3& point) {
      return point.x.size() + point.y.size() + point.z.size() > 0;
    };
    return any_in({extrusion.from, extrusion.to}) || !extrusion.cad.variations.empty() ||
           (extrusion.frame && (any_in(extrusion.frame->shift) ||
                                std::ranges::any_of(extrusion.frame->axes, any_in))) ||
           std::ranges::any_of(prism.outline.corners(), [&](const Corner& corner) {
             return any_in({corner.point.x, corner.point.y, corner.sweep});
           });
  }

  const Layout* layout_;
  OccView view_;
  /// In the order in which they cover one another.
  std::vector<const Solid*> matter_;
};

}  // namespace

std::vector<Dual> boolean_volumes(const Layout& layout, int uncovered) {
  // Each volume, and then its derivatives.
  const auto measure = [&] {
    std::vector<std::vector<double>> rows;
    try {
      for (const Dual& volume : VolumeCutter(layout, uncovered).volumes()) {
        std::vector<double>& row = rows.emplace_back(gradient_of(volume, volume.size()));
        row.insert(row.begin(), volume.val());
      }
    } catch (const Standard_Failure&) {
      throw SimulationError("OpenCASCADE cannot measure a solid. Look for faces that graze");
    }
    return rows;
  };
  std::vector<Dual> volumes;
  // OpenCASCADE may crash on solids that graze.
  for (const std::vector<double>& row : with_gmsh(measure, Fork::always)) {
    volumes.emplace_back(make_dual(row.front(), std::span(row).subspan(1)) *
                         std::pow(layout.device().unit, 3));
    if (!is_finite(volumes.back()))
      throw SimulationError("a volume has no finite value or slope. Look for faces that graze");
  }
  return volumes;
}

std::vector<Dual> general_volumes(const Device& device, int uncovered) {
  return Layout(device, {}, far_box(device, extent_in_space(device, {}), 1), uncovered).volumes();
}

}  // namespace fluxmap::fem::solid
