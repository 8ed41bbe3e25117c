#pragma once

#include <optional>
#include <vector>

#include "fem/device.h"
#include "study/models/field/shape.h"

namespace fluxmap::study {

/// The shape of a region or a boundary in 3-D, as formulas: a box, a sphere, or a plane shape that
/// is extruded along an axis or revolved about it.
class SolidShape {
 public:
  /// Those that only a 3-D shape has.
  static std::vector<Key> keys();

  SolidShape(const Table& table, Inputs& inputs, double accuracy);

  /// Each throws an InputError if the shape has degenerated. See Shape::at.
  [[nodiscard]] std::vector<Prism> at(const Values& values, double& fit_error) const;
  /// The bore of a coil, and its winding. A revolved rectangle is the winding itself; any other
  /// shape is the bore, and needs a thickness.
  [[nodiscard]] std::pair<Prism, fem::Winding> coil_at(const Values& values,
                                                       std::optional<Slot> thickness) const;

  [[nodiscard]] bool can_be_bore() const {
    return section_ && !is_revolved_ &&
           (section_->kind() == "rectangle" || section_->kind() == "circle");
  }
  [[nodiscard]] bool can_be_winding() const {
    return is_revolved_ && section_->kind() == "rectangle" && !section_->corner_radius();
  }

 private:
  [[nodiscard]] Prism box_or_sphere_at(const Values& values) const;

  Origin origin_;
  /// Without one, `numbers_` are those of a box or a sphere; with one, the ends of its extrusion.
  std::optional<Shape> section_;
  int axis_ = 2;
  bool is_revolved_ = false;
  Slots numbers_;
};

}  // namespace fluxmap::study
