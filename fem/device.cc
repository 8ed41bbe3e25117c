#include "fem/device.h"

#include "core/geometry/shapes.h"

namespace fluxmap::fem {

bool contains(std::span<const RegionPiece> pieces, const Point3& point, bool is_solid) {
  bool is_inside = false;
  bool is_in_piece = false;
  for (const auto& [prism, is_hole] : pieces) {
    const bool is_there = is_solid ? contains(prism.outline, prism.extrusion, point)
                                   : prism.outline.contains(across(point, 2));
    is_inside |= is_in_piece && !is_hole;
    is_in_piece = is_hole ? is_in_piece && !is_there : is_there;
  }
  return is_inside || is_in_piece;
}

std::vector<RegionPiece> Region::pieces() const {
  std::vector<RegionPiece> all{{{outline, extrusion}}};
  all.insert(all.end(), extra_pieces.begin(), extra_pieces.end());
  return all;
}

Point3 Region::magnetization_at(const Point3& point) const {
  if (!direction_field.angle) return place_of(magnetization);
  const double angle =
      direction_field.angle->at(point.x, point.y, direction_field.inputs).val() * pi / 180;
  return {std::cos(angle), std::sin(angle), 0};
}

Box3 Region::box() const {
  if (winding) {
    const MovingPoint out{winding->thickness, winding->thickness};
    Outline outer = Outline::rectangle(winding->low - out, winding->high + out, origin);
    if (winding->radius && extrusion.frame)
      outer = with_round_corners(outer, *winding->radius + winding->thickness, origin);
    return Prism{std::move(outer), extrusion}.box();
  }
  Box3 all = Prism{outline, extrusion}.box();
  for (const RegionPiece& sheet : extra_pieces) all.include(sheet.prism.box());
  return all;
}

}  // namespace fluxmap::fem
