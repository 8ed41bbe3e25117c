#pragma once

#include <span>
#include <string>

#include "core/geometry/loops.h"
#include "study/femm/femm_file.h"

namespace fluxmap::study {

/// Writes a FEMM file's lengths and outlines as a case holds them.
class ShapeText {
 public:
  explicit ShapeText(const FemmFile::Record& header);

  /// The case's `length_unit`.
  [[nodiscard]] const std::string& unit() const { return unit_; }
  /// FEMM's unit in the case's.
  [[nodiscard]] double scale() const { return scale_; }
  /// FEMM's unit in m.
  [[nodiscard]] double metres() const { return metres_; }
  [[nodiscard]] std::string length(double value) const;
  /// With the angle, in radians, by which the edge that leaves it turns.
  [[nodiscard]] std::string corner(const Point& point, double sweep) const;
  /// A corner's third number, if it has one.
  [[nodiscard]] static std::string sweep(double radians);
  [[nodiscard]] static std::string list(std::span<const std::string> items);
  [[nodiscard]] std::string polygon(std::span<const Point> points, const Loop& loop) const;

 private:
  std::string unit_;
  double scale_ = 1;
  double metres_ = 1;
};

}  // namespace fluxmap::study
