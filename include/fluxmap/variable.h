#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace fluxmap {

struct Variable {
  std::string name{};
  double min = 0;
  double max = 1;
  double start = 0.5;
  bool logarithmic = false;
  /// Whether it takes whole numbers only. The bounds and the start must then be whole.
  bool integer = false;
  /// If there are any, it takes only these, which rise from `min` to `max`.
  std::vector<double> values{};
  /// For people to read; they change no number.
  std::string unit{}, description{};

  [[nodiscard]] bool is_discrete() const { return integer || !values.empty(); }
  /// The largest value that it takes at or below `value`, which must be within the bounds.
  [[nodiscard]] double floor(double value) const {
    if (values.empty()) return integer ? std::floor(value) : value;
    return *std::prev(std::upper_bound(values.begin() + 1, values.end(), value));
  }
  /// The smallest at or above it.
  [[nodiscard]] double ceil(double value) const {
    if (values.empty()) return integer ? std::ceil(value) : value;
    return *std::lower_bound(values.begin(), values.end() - 1, value);
  }
  [[nodiscard]] double nearest(double value) const {
    return value - floor(value) <= ceil(value) - value ? floor(value) : ceil(value);
  }
  [[nodiscard]] bool takes(double value) const {
    return value >= min && value <= max && nearest(value) == value;
  }
  /// Of a discrete one: the next value above or below, or else the bound.
  [[nodiscard]] double next(double value, bool is_above) const {
    return is_above ? ceil(std::nextafter(value, max)) : floor(std::nextafter(value, min));
  }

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
