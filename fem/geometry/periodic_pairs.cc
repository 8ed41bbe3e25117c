#include "fem/geometry/periodic_pairs.h"

#include <algorithm>

namespace fluxmap::fem {
namespace {

bool is_periodic(const BoundaryEdge* edge) { return edge != nullptr && edge->partner >= 0; }

}  // namespace

PeriodicMap PeriodicMap::between(const BoundaryEdge& edge, const BoundaryEdge& partner) {
  const MovingPoint own = edge.to - edge.from;
  const MovingPoint other = partner.from - partner.to;
  const Dual scale = 1 / sqrt(dot(own, own) * dot(other, other));
  return {edge.from, partner.to, scale * MovingPoint{dot(own, other), cross(own, other)}};
}

MovingPoint PeriodicMap::operator()(const MovingPoint& point) const {
  return onto + turn.x * (point - from) + turn.y * left_of(point - from);
}

Point PeriodicMap::operator()(const Point& point) const {
  return place_of((*this)(MovingPoint{point.x, point.y}));
}

std::vector<MovingPoint> periodic_images(const Device& device, const Arrangement& drawing,
                                         const ArrangementMotion& motion,
                                         std::span<const BoundaryEdge* const> edges) {
  std::vector<MovingPoint> images;
  for (std::size_t index = 0; index < edges.size(); ++index) {
    if (!is_periodic(edges[index])) continue;
    const PeriodicMap map =
        PeriodicMap::between(*edges[index], device.edges[edges[index]->partner]);
    for (const int vertex : {drawing.pieces()[index].from, drawing.pieces()[index].to})
      images.push_back(map(motion.vertices[vertex]));
  }
  return images;
}

std::vector<PeriodicPair> find_periodic_pairs(const Device& device, const Arrangement& drawing,
                                              std::span<const BoundaryEdge* const> edges) {
  const auto meet = [&](const Point& a, const Point& b) {
    return norm(a - b) < 10 * drawing.tolerance();
  };
  std::vector<PeriodicPair> periodic_pairs;
  for (int first = 0; first < std::ssize(edges); ++first) {
    if (!is_periodic(edges[first])) continue;
    const BoundaryEdge& partner = device.edges[edges[first]->partner];
    const PeriodicMap map = PeriodicMap::between(*edges[first], partner);
    const Curve& own = drawing.pieces()[first].curve;
    const Point middle = map(own.at(0.5));
    const auto twin = std::ranges::find_if(drawing.pieces(), [&](const Arrangement::Piece& piece) {
      return meet(piece.curve.at(0.5), middle);
    });
    const auto second = static_cast<int>(twin - drawing.pieces().begin());
    if (twin == drawing.pieces().end() || edges[second] != &partner) {
      throw InputError(partner.origin,
                       "the two periodic edges differ. Give them the same length and bend, and let "
                       "no hole or symmetry plane cut only one");
    }
    if (device.is_axisymmetric() && !meet({middle.x, 0}, {own.at(0.5).x, 0})) {
      throw InputError(partner.origin,
                       "about an axis, a device can repeat only along it. Draw the two periodic "
                       "edges above one another");
    }
    if (first < second)
      periodic_pairs.push_back({first, second, meet(map(own.from()), twin->curve.to()), map});
  }
  return periodic_pairs;
}

}  // namespace fluxmap::fem
