#pragma once

#include <cmath>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "fluxmap/model.h"

namespace fluxmap {

/// The values that a sweep gives to a variable or a parameter.
struct Range {
  std::string name{};
  /// A variable that takes only certain values goes to the nearest of them.
  double from = 0;
  double to = 0;
  int points = 1;
  /// If there are any, they take the place of those evenly spaced points.
  std::vector<double> values{};

  [[nodiscard]] int size() const {
    return values.empty() ? points : static_cast<int>(values.size());
  }
  [[nodiscard]] double at(int index) const {
    if (!values.empty()) return values.at(index);
    return points == 1 ? from : std::lerp(from, to, index / (points - 1.0));
  }
};

struct SweepPoint {
  /// One for each range.
  std::vector<double> values{};
  Evaluation evaluation{};
};

struct SweepOptions {
  /// By default the finest.
  std::string model{};
  /// For the table and the journal. The same one again resumes.
  std::filesystem::path folder{};
  /// Is given each line of the table as CSV, the heading first.
  std::function<void(const std::string&)> on_row{};
  /// Is told at once what is amiss with the journal. By default that joins a point's warnings.
  std::function<void(const std::string&)> on_warning{};
};

}  // namespace fluxmap
