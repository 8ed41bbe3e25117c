#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fem/geometry/layout_2d.h"

namespace fluxmap::fem {

/// The corners of each region of a plane device.
using Pose = std::vector<std::vector<Point>>;

Pose pose_of(const Device& device);

/// Regions that turn or slide together.
struct Slider {
  /// Its level is that of the last design.
  Slideway slideway;
  /// By region.
  std::vector<bool> moves;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(slideway.axis, slideway.pivot, slideway.side, moves);
  }

  /// The travel that best takes its regions from where they are in `anchor` to those of `device`.
  [[nodiscard]] Dual travel_from(const Pose& anchor, const Device& device) const;
};

/// What has turned about a point, or slid along an axis, between two poses. It is given twice, with
/// the slideway on either side of it, or not at all.
std::vector<Slider> sliders_between(const Pose& first, const Pose& second);

/// The middle of the air that parts the slider from the rest of the drawing all along its way.
std::optional<Dual> find_level(const Slider& slider, const Layout& layout,
                               std::span<const Quantity> quantities);

/// Whether a piece bounds the solved space only by its periodicity, or by the cut through open
/// space.
bool is_artificial(const Arrangement::Piece& piece, const Layout& layout);

/// Whether a part has neither magnetic matter nor a current.
bool is_like_air(int part, const Device& device);

}  // namespace fluxmap::fem
