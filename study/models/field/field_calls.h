#pragma once

#include <span>
#include <string_view>

#include "fem/device.h"

namespace fluxmap::study {

/// A call that the outputs of a `fem` model may make.
struct FieldCall {
  /// Where its value comes from.
  enum class Source { field, size, coil, coordinate, phasor };

  std::string_view name;
  std::string_view unit;
  Source source;
  fem::Quantity::Kind kind = fem::Quantity::Kind::energy;
  int axis = 0;
  bool needs_3d = false;

  /// Whether its value is complex in an alternating field.
  [[nodiscard]] bool is_phasor() const;
};

std::span<const FieldCall> field_calls();
/// Null if there is none of this name.
const FieldCall* find_field_call(std::string_view name);

}  // namespace fluxmap::study
