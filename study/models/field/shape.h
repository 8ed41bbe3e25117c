#pragma once

#include <vector>

#include "core/geometry/outline.h"
#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {

/// The plane shape of a region or a boundary, as formulas.
class Shape {
 public:
  static std::vector<Key> keys();

  /// `table` must hold exactly one of `keys`.
  Shape(const Table& table, Inputs& inputs);

  /// Throws an InputError if the shape has degenerated or, when `revolved`, has a negative radius.
  [[nodiscard]] Outline at(const Values& values, bool revolved) const;

  /// A polygon's, as they are written.
  [[nodiscard]] std::vector<Corner> corners_at(const Values& values) const;

 private:
  [[nodiscard]] Outline make(const Values& values) const;

  std::string kind_;
  Origin origin_;
  /// One list for a rectangle or a circle; one for each corner of a polygon.
  std::vector<Slots> numbers_;
};

}  // namespace fluxmap::study
