#pragma once

#include <vector>

#include "core/problem/problem.h"
#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

/// Maps the variables to the unit box, in which all methods work.
class DesignSpace {
 public:
  explicit DesignSpace(std::vector<Variable> variables);

  [[nodiscard]] int size() const { return static_cast<int>(variables_.size()); }
  [[nodiscard]] Vector start() const;
  [[nodiscard]] Vector point(std::span<const double> design) const;
  [[nodiscard]] std::vector<double> design(const Vector& point) const;
  /// The derivative of each variable by its coordinate.
  [[nodiscard]] Vector stretch(const Vector& point) const;
  /// The second derivative of each variable by its coordinate, over the first.
  [[nodiscard]] Vector bend() const;
  /// The geometric mean of the ranges. Where they are equal, this times a coordinate is in the
  /// variables' own unit.
  [[nodiscard]] double typical_range() const;
  /// The change of each coordinate that counts as 100 %; see `Variable::size_at`.
  [[nodiscard]] Vector reach(const Vector& point) const;
  /// The largest relative change of a variable.
  [[nodiscard]] double distance(const Vector& from, const Vector& to) const;

  [[nodiscard]] const Variable& variable(int axis) const { return variables_[axis]; }
  [[nodiscard]] const std::vector<int>& discrete_axes() const { return discrete_axes_; }
  /// With each discrete variable at the nearest value that it takes.
  [[nodiscard]] Vector rounded(Vector point) const;
  /// The coordinate of a discrete variable's next value above or below, or else of its bound.
  [[nodiscard]] double next(int axis, double coordinate, bool is_above) const;

 private:
  std::vector<Variable> variables_;
  std::vector<int> discrete_axes_;
};

inline Vector inside_box(const Vector& point) { return point.cwiseMax(0).cwiseMin(1); }

}  // namespace fluxmap::optimizers
