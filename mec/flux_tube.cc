#include "mec/flux_tube.h"

#include <array>

#include "core/constants.h"

namespace fluxmap::mec {
namespace {

using Sizes = std::span<const Dual>;

FluxTube straight(const Dual& length, const Dual& area) { return {{{length, area}}, 1 / length}; }

/// `width` is the permeance over mu0.
FluxTube curved(const Dual& length, const Dual& width, const Dual& opening_rate) {
  return {{{length, length * width}}, opening_rate};
}

/// Gauss's points in log(r) follow saturation at the inner radius, and are exact without it.
FluxTube radial_cylinder(Sizes size) {
  const Dual spread = log(size[1] / size[0]);
  FluxTube tube{{}, 1 / size[2]};
  for (const auto& [place, weight] : {std::array{0.0694318442029737, 0.1739274225687269},
                                      {0.3300094782075719, 0.3260725774312731},
                                      {0.6699905217924281, 0.3260725774312731},
                                      {0.9305681557970263, 0.1739274225687269}}) {
    const Dual radius = size[0] * exp(place * spread);
    tube.slices.push_back({weight * spread * radius, 2 * pi * radius * size[2]});
  }
  return tube;
}

/// Circular flux lines that turn by `angle`, starting at `inner` from their centre.
FluxTube annulus(double angle, const Dual& inner, double inner_by_gap, const Dual& thickness,
                 const Dual& depth) {
  const Dual spread = log(1 + thickness / inner);
  return curved(angle * (inner + thickness / 2), depth * spread / angle,
                inner_by_gap * thickness / (inner * (inner + thickness) * spread));
}

}  // namespace

Dual FluxTube::volume() const {
  Dual sum = 0.0;
  for (const Slice& slice : slices) sum += slice.length * slice.area;
  return sum;
}

Dual FluxTube::mean_area() const {
  Dual length = 0.0;
  for (const Slice& slice : slices) length += slice.length;
  return volume() / length;
}

/// The fringing tubes and their constants are those of Roters (1941).
std::span<const TubeShape> tube_shapes() {
  static const std::vector<TubeShape> shapes{
      {"prism",
       "A block, with the flux along `length`.",
       {{"length"}, {"width"}, {"depth"}},
       [](Sizes size) { return straight(size[0], size[1] * size[2]); }},
      {"axial_cylinder",
       "A rod or pipe, with the flux along `length`.",
       {{"inner_radius", true}, {"outer_radius"}, {"length"}},
       [](Sizes size) { return straight(size[2], pi * (size[1] * size[1] - size[0] * size[0])); }},
      {"radial_cylinder",
       "A ring, with the flux from wall to wall. Its gap force draws it higher.",
       {{"inner_radius"}, {"outer_radius"}, {"height"}},
       radial_cylinder},
      {"half_cylinder",
       "Fringing from edge to edge across a gap: 0.26 mu0 depth.",
       {{"gap"}, {"depth"}},
       [](Sizes size) { return curved(1.22 * size[0], 0.26 * size[1], 0.0); }},
      {"quarter_cylinder",
       "Fringing from an edge to a plane: 0.52 mu0 depth.",
       {{"gap"}, {"depth"}},
       [](Sizes size) { return curved(1.22 * size[0], 0.52 * size[1], 0.0); }},
      {"half_annulus",
       "Leakage from side to side round a gap: mu0 depth ln(1 + 2 thickness/gap)/pi.",
       {{"gap"}, {"thickness"}, {"depth"}},
       [](Sizes size) { return annulus(pi, size[0] / 2, 0.5, size[1], size[2]); }},
      {"quarter_annulus",
       "Leakage from a side to a plane: 2 mu0 depth ln(1 + thickness/gap)/pi.",
       {{"gap"}, {"thickness"}, {"depth"}},
       [](Sizes size) { return annulus(pi / 2, size[0], 1, size[1], size[2]); }},
      {"spherical_quadrant",
       "Fringing from corner to corner: 0.077 mu0 gap.",
       {{"gap"}},
       [](Sizes size) { return curved(1.3 * size[0], 0.077 * size[0], -1 / size[0]); }},
      {"quadrant_shell",
       "Leakage round a corner, outside its quadrant: mu0 thickness/4.",
       {{"gap"}, {"thickness"}},
       [](Sizes size) { return curved(pi / 2 * (size[0] + size[1]), size[1] / 4, 0.0); }},
  };
  return shapes;
}

FluxTube tube_of_permeance(const Dual& permeance) { return curved(1.0, permeance / mu0, 0.0); }

}  // namespace fluxmap::mec
