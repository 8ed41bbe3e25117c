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

Dual DirectionField::radians_at(const MovingPoint& point) const {
  const MovingPoint offset = point - shift;
  const MovingPoint own = Dual(cos(turn)) * offset - Dual(sin(turn)) * left_of(offset);
  return angle->at(std::array{own.x, own.y, Dual(atan2(own.y, own.x) * (180 / pi))}, inputs) * pi /
             180 +
         turn;
}

std::vector<RegionPiece> Region::pieces() const {
  std::vector<RegionPiece> all{{{outline, extrusion}}};
  all.insert(all.end(), extra_pieces.begin(), extra_pieces.end());
  return all;
}

Point3 Region::magnetization_at(const Point3& point) const {
  if (!direction_field.angle) return place_of(magnetization);
  const double angle = direction_field.radians_at({point.x, point.y}).val();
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

void Region::move(const Frame<Dual>& frame, Symmetry symmetry, bool rotates) {
  std::vector<RegionPiece> all = pieces();
  for (RegionPiece& piece : all) {
    if (symmetry == Symmetry::solid) {
      move_solid(piece.prism, frame, rotates);
    } else {
      piece.prism.outline = piece.prism.outline.moved(frame);
    }
  }
  outline = all.front().prism.outline;
  extrusion = all.front().prism.extrusion;
  extra_pieces.assign(all.begin() + 1, all.end());
  if (winding && extrusion.is_plain()) {
    winding->low += across(frame.shift, extrusion.axis);
    winding->high += across(frame.shift, extrusion.axis);
  }
  magnetization = frame.rotated(magnetization);
  direction_field.turn += atan2(frame.axes[0].y, frame.axes[0].x);
  direction_field.shift = to_global(frame, direction_field.shift);
}

}  // namespace fluxmap::fem
