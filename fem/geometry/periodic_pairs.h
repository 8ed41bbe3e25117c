#pragma once

#include <vector>

#include "core/geometry/drawing_motion.h"
#include "fem/device.h"

namespace fluxmap::fem {

/// Turns and shifts the plane so that a periodic edge comes to lie on its partner.
struct PeriodicMap {
  MovingPoint from, onto;
  /// The cosine and the sine of the turn.
  MovingPoint turn;

  /// Both edges run the same way round their polygon, so the start of one meets the other's end.
  static PeriodicMap between(const BoundaryEdge& edge, const BoundaryEdge& partner);

  [[nodiscard]] MovingPoint operator()(const MovingPoint& point) const;
  [[nodiscard]] Point operator()(const Point& point) const;
  [[nodiscard]] bool is_shift() const { return norm(place_of(turn) - Point{1, 0}) < 1e-6; }
};

/// Two pieces of a drawing that are one and the same line of a periodic device.
struct PeriodicPair {
  int first, second;
  /// Whether the start of the first piece meets the end of the second.
  bool is_reversed;
  PeriodicMap map;
};

/// The images of the drawing's vertices on periodic edges. With these as vertices too, both edges
/// are cut alike. `edges` has the boundary's edge along each piece, or null.
std::vector<MovingPoint> periodic_images(const Device& device, const Arrangement& drawing,
                                         const ArrangementMotion& motion,
                                         std::span<const BoundaryEdge* const> edges);

/// Throws an InputError unless each piece on a periodic edge has its like on the partner.
std::vector<PeriodicPair> find_periodic_pairs(const Device& device, const Arrangement& drawing,
                                              std::span<const BoundaryEdge* const> edges);

}  // namespace fluxmap::fem
