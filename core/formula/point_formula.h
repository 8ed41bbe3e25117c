#pragma once

#include <span>
#include <vector>

#include "core/formula/scope.h"

namespace fluxmap {

/// A formula that is evaluated at many points of the plane, whose coordinates it calls `x` and `y`,
/// and whose polar angle in degrees `theta`. A name that the case defines goes before these.
class PointFormula {
 public:
  PointFormula(const Formula& formula, Scope& outer);

  /// The slots of the outer scope whose values `at` takes.
  [[nodiscard]] const Slots& inputs() const { return outer_inputs_; }
  /// Whether it differs from point to point.
  [[nodiscard]] bool varies() const { return varies_; }
  [[nodiscard]] Dual at(const Dual& x, const Dual& y, std::span<const Dual> inputs) const;

 private:
  Tape tape_;
  Slot x_, y_, result_ = 0;
  Slots outer_inputs_, inputs_;
  bool varies_ = false;
};

}  // namespace fluxmap
