#include "fem/mesh/3d/occ_shapes.h"

#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakeVertex.hxx>
#include <BRepBuilderAPI_MakeWire.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <TopoDS_Vertex.hxx>
#include <gp_Ax3.hxx>
#include <gp_Circ.hxx>

#include "fem/mesh/3d/cad_solid.h"

namespace fluxmap::fem::solid {
namespace {

TopoDS_Shape swept_shape(const Prism& prism, const OccView& view) {
  const Extrusion& extrusion = prism.extrusion;
  const SweptCoordinates coordinates(extrusion);
  const double start = extrusion.from.val();
  const auto seen = [&](const Point& point) {
    return view.seen(coordinates.point_at(point, start));
  };
  const auto way = [&](const Point& direction) {
    return gp_Vec(seen({}), seen(view.size * direction));
  };
  const std::vector<Curve>& curves = prism.outline.curves();
  std::vector<TopoDS_Vertex> corners;
  corners.reserve(curves.size());
  for (const Curve& curve : curves)
    corners.push_back(BRepBuilderAPI_MakeVertex(seen(curve.from())).Vertex());
  BRepBuilderAPI_MakeWire wire;
  for (std::size_t index = 0; index < curves.size(); ++index) {
    const Curve& curve = curves[index];
    const TopoDS_Vertex& next = corners[(index + 1) % corners.size()];
    if (!curve.is_arc()) {
      wire.Add(BRepBuilderAPI_MakeEdge(corners[index], next).Edge());
      continue;
    }
    const gp_Ax2 plane(seen(curve.centre()), way({1, 0}).Crossed(way({0, curve.sweep()})),
                       gp_Vec(seen(curve.centre()), seen(curve.from())));
    wire.Add(
        BRepBuilderAPI_MakeEdge(gp_Circ(plane, curve.radius() / view.size), corners[index], next)
            .Edge());
  }
  const TopoDS_Shape face = BRepBuilderAPI_MakeFace(wire.Wire(), true).Shape();
  if (extrusion.is_revolved)
    return BRepPrimAPI_MakeRevol(face, gp_Ax1(seen({}), way({0, 1}))).Shape();
  return BRepPrimAPI_MakePrism(
             face, gp_Vec(seen({}), view.seen(coordinates.point_at({}, extrusion.to.val()))))
      .Shape();
}

TopoDS_Shape placed_shape(const Extrusion& extrusion, const OccView& view) {
  const Frame<Dual> frame = extrusion.frame.value_or(Frame<Dual>());
  const auto direction = [&](int axis) {
    return gp_Dir(to_occ(place_of(frame.axes.at(axis))).XYZ());
  };
  gp_Trsf motion;
  motion.SetDisplacement(gp_Ax3(),
                         gp_Ax3(view.seen(place_of(frame.shift)), direction(2), direction(0)));
  gp_Trsf scaling;
  scaling.SetScale(gp_Pnt(), 1 / view.size);
  return BRepBuilderAPI_Transform(brep_of(extrusion)->shape(), motion * scaling, true).Shape();
}

}  // namespace

TopoDS_Shape OccView::shape_of(const Prism& prism) const {
  try {
    return prism.extrusion.cad.solid ? placed_shape(prism.extrusion, *this)
                                     : swept_shape(prism, *this);
  } catch (const Standard_Failure&) {
    throw SimulationError(
        "OpenCASCADE cannot build a solid. Look for an edge of next to no length");
  }
}

}  // namespace fluxmap::fem::solid
