#pragma once

#include <optional>
#include <vector>

#include "core/geometry/outline.h"
#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {

/// The plane shape of a region or a boundary, as formulas.
class Shape {
 public:
  /// Those of which a shape has exactly one.
  static std::vector<Key> keys();
  static Key corner_radius_key();

  /// An ellipse is followed as closely as `accuracy` needs.
  Shape(const Table& table, Inputs& inputs, double accuracy);

  [[nodiscard]] const std::string& kind() const { return kind_; }
  [[nodiscard]] const Origin& origin() const { return origin_; }
  [[nodiscard]] std::optional<Slot> corner_radius() const { return corner_radius_; }

  /// One outline, or two for a whole ring. Raises `fit_error` to Device::outline_error. Throws an
  /// InputError if the shape has degenerated.
  [[nodiscard]] std::vector<Outline> at(const Values& values, double& fit_error) const;
  /// Likewise, but with sharp corners.
  [[nodiscard]] std::vector<Outline> sharp_at(const Values& values, double& fit_error) const;
  /// A polygon's, as they are written.
  [[nodiscard]] std::vector<Corner> corners_at(const Values& values) const;

  /// Whether one of its outlines is a circle or an ellipse that the axis halves.
  [[nodiscard]] bool is_centred_on_axis(const Outline& outline) const;
  /// Throws an InputError if one of its outlines cannot be revolved about x = 0.
  void check_radius(const Outline& outline) const;

 private:
  std::string kind_;
  Origin origin_;
  /// One list for each corner of a polygon, and one for any other shape.
  std::vector<Slots> numbers_;
  std::optional<Slot> corner_radius_;
  int arcs_;
};

/// Of a list `[[x, y], [x, y, degrees], ...]`.
std::vector<Slots> read_corners(const ConfigNode& list, Inputs& inputs);
std::vector<Corner> corners_of(std::span<const Slots> corners, const Values& values);

}  // namespace fluxmap::study
