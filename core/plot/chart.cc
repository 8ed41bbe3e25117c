#include "core/plot/chart.h"

#include <fmt/format.h>

#include <algorithm>

namespace fluxmap {
namespace {

constexpr std::size_t max_dots = 60;
constexpr std::size_t max_runs = 800;

void add_margin(double& low, double& high) {
  const double margin = high - low > 1e-9 * std::abs(high) ? 0.04 * (high - low)
                                                           : std::max(0.01 * std::abs(high), 1e-12);
  low -= margin;
  high += margin;
}

/// Keeps the lowest and the highest point of each short run, so that no spike is lost.
std::vector<Point> thinned(const std::vector<Point>& points) {
  const std::size_t run = points.size() / max_runs;
  if (run < 3) return points;
  std::vector<Point> kept;
  for (std::size_t first = 0; first < points.size(); first += run) {
    const auto [low, high] = std::ranges::minmax_element(
        &points[first], points.data() + std::min(first + run, points.size()), {}, &Point::y);
    kept.insert(kept.end(), {*std::min(low, high), *std::max(low, high)});
  }
  return kept;
}

bool can_be_drawn(const Point& point) { return std::isfinite(point.x + point.y); }

void add_series(const Series& series, std::string_view colour, Canvas& canvas) {
  const std::size_t count = series.points.size();
  const std::size_t length = series.curve_length > 0 ? series.curve_length : count;
  for (std::size_t first = 0; first < count; first += length) {
    std::vector<Point> curve;
    std::ranges::copy_if(std::span(series.points).subspan(first, std::min(length, count - first)),
                         std::back_inserter(curve), can_be_drawn);
    canvas.add_path(canvas.path_through(thinned(curve), false),
                    fmt::format(R"(fill="none" stroke="{}" stroke-width="1.5"{})", colour,
                                series.is_dashed ? R"( stroke-dasharray="6 4")" : ""));
    if (series.is_dashed || count > max_dots) continue;
    for (const Point& point : curve) canvas.add_dot(point, colour);
  }
}

}  // namespace

std::string line_chart(std::string_view title, const Canvas::Axes& axes,
                       std::vector<Series> series) {
  Box view;
  for (Series& line : series) {
    for (Point& point : line.points) {
      point = {axes.is_log_x ? std::log10(point.x) : point.x,
               axes.is_log_y ? std::log10(point.y) : point.y};
    }
    for (const Point& point : line.points) {
      if (can_be_drawn(point)) view.include(point);
    }
  }
  if (view.low.x > view.high.x) return "";
  add_margin(view.low.x, view.high.x);
  add_margin(view.low.y, view.high.y);
  Canvas canvas(view, axes);
  for (std::size_t index = 0; index < series.size(); ++index) {
    add_series(series[index], colour_of(index), canvas);
    if (series.size() > 1) canvas.add_key(colour_of(index), series[index].name);
  }
  return canvas.to_svg(title);
}

}  // namespace fluxmap
