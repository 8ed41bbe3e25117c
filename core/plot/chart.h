#pragma once

#include <string>
#include <vector>

#include "core/plot/svg.h"

namespace fluxmap {

struct Series {
  std::string name;
  std::vector<Point> points{};
  /// The line starts anew after so many points; 0 for never.
  std::size_t curve_length = 0;
  bool is_dashed = false;
};

/// Lines through each series, as SVG. Points that are not finite, or not positive on a logarithmic
/// axis, are left out; with none left, the result is empty.
std::string line_chart(std::string_view title, const Canvas::Axes& axes,
                       std::vector<Series> series);

}  // namespace fluxmap
