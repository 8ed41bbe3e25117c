#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/geometry/curve.h"

namespace fluxmap {

/// Text that stays text in SVG and HTML, also within an attribute.
std::string escape_markup(std::string_view text);

/// The colours that tell things apart, also for the colour-blind.
std::string_view colour_of(std::size_t index);

/// Round numbers between two others, about five of them.
std::vector<double> round_marks(double low, double high);

/// A picture, and the name of its file.
struct Drawn {
  std::string name, svg;
};

/// An SVG picture of a box of the plane, with numbered axes. It has no ids, styles or scripts, so
/// several can stand in one page.
class Canvas {
 public:
  struct Axes {
    std::string x{}, y{};
    /// Both axes have one scale.
    bool is_to_scale = false;
    /// That coordinate is a logarithm to base 10.
    bool is_log_x = false;
    bool is_log_y = false;
  };

  Canvas(const Box& view, Axes axes);

  /// Path data through the points.
  [[nodiscard]] std::string path_through(std::span<const Point> points, bool is_closed) const;
  /// `attributes` are SVG's own, such as `fill="red"`.
  void add_path(const std::string& data, const std::string& attributes);
  void add_dot(const Point& place, std::string_view colour);
  /// `lowered` is in pixels.
  void add_label(const Point& place, std::string_view text, double lowered = 0);
  /// Of a fixed length, with its middle at `place`.
  void add_arrow(const Point& place, const Point& direction);
  /// A line of the legend, which stands to the right.
  void add_key(std::string_view colour, std::string_view text);

  [[nodiscard]] std::string to_svg(std::string_view title) const;

 private:
  [[nodiscard]] Point to_pixels(const Point& point) const;
  [[nodiscard]] std::string draw_axes() const;

  Box view_;
  Axes axes_;
  Point size_;
  std::string body_, labels_, legend_;
  int keys_ = 0;
  std::size_t longest_key_ = 0;
};

}  // namespace fluxmap
