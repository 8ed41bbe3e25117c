#pragma once

#include <optional>
#include <vector>

#include "fem/device.h"
#include "study/models/field/shape.h"

namespace fluxmap::study {

/// The shape of a region or a boundary in 3-D, as formulas: a box, or a plane shape extruded along
/// an axis.
class SolidShape {
 public:
  /// Those that only a 3-D shape has.
  static std::vector<Key> keys();

  SolidShape(const Table& table, Inputs& inputs);

  /// Each throws an InputError if the shape has degenerated.
  [[nodiscard]] Prism at(const Values& values) const;
  /// With the shape as its bore.
  [[nodiscard]] fem::Winding winding_at(const Values& values, const Dual& thickness) const;

  [[nodiscard]] bool can_be_bore() const { return can_be_bore_; }

 private:
  Origin origin_;
  /// Without one, `ends_` are a box's two corners.
  std::optional<Shape> section_;
  int axis_ = 2;
  Slots ends_;
  std::optional<Slot> corner_radius_;
  bool can_be_bore_ = false;
};

}  // namespace fluxmap::study
