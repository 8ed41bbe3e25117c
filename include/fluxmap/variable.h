#pragma once

#include <algorithm>
#include <cmath>
#include <string>

namespace fluxmap {

struct Variable {
  std::string name{};
  double min = 0;
  double max = 1;
  double start = 0.5;
  bool logarithmic = false;

  /// The change that counts as 100 %: the value's own size, but at most the range and, on a linear
  /// scale, at least a hundredth of it.
  [[nodiscard]] double size_at(double value) const {
    return std::clamp(std::abs(value), logarithmic ? 0 : (max - min) / 100, max - min);
  }
  [[nodiscard]] bool is_at_bound(double value) const {
    return std::min(value - min, max - value) <= 1e-9 * (max - min);
  }
};

}  // namespace fluxmap
