#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/geometry/frame.h"
#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {

/// The `rotate` and `move` of a region, a group or a boundary, as formulas.
class RigidMotion {
 public:
  static std::vector<Key> keys();
  static const TableSchema& rotation_section();

  RigidMotion(const Table& table, bool is_solid, Inputs& inputs);

  [[nodiscard]] bool rotates() const { return angle_.has_value(); }
  [[nodiscard]] bool is_given() const { return rotates() || !shift_.empty(); }
  /// Throws an InputError if the axis has no direction.
  [[nodiscard]] Frame<Dual> at(const Values& values) const;

 private:
  Origin origin_;
  std::optional<Slot> angle_;
  Slots axis_, pivot_, shift_;
};

/// The vector of up to three slots; what is missing is 0.
Vector3<Dual> vector_of(const Slots& slots, const Values& values);

/// Calls `read` once for each copy that a `repeat` asks for, with its counters in the scope.
/// Without a `repeat` there is one copy.
void for_each_copy(const ConfigNode* repeat, Inputs& inputs, const std::function<void()>& read);

}  // namespace fluxmap::study
