#include "core/plot/svg.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/constants.h"

namespace fluxmap {
namespace {

// In pixels.
constexpr Point plot_corner{66, 12};
constexpr double plot_width = 380;
constexpr double legend_width = 130;
constexpr double axis_height = 44;
constexpr double key_height = 16;

std::string text_at(const Point& place, std::string_view anchor, std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", place.x, place.y,
                     anchor, escape_markup(text));
}

std::vector<std::pair<double, std::string>> named_marks(double low, double high, bool is_log) {
  std::vector<std::pair<double, std::string>> marks;
  for (const double mark : round_marks(low, high)) {
    if (is_log && high - low >= 2 && std::abs(mark - std::round(mark)) > 1e-9) continue;
    marks.emplace_back(
        mark, is_log ? fmt::format("{:.2g}", std::pow(10, mark)) : fmt::format("{:.6g}", mark));
  }
  return marks;
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    if (std::string_view("&<>\"'").find(letter) != std::string_view::npos) {
      safe += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      safe += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return safe;
}

std::string_view colour_of(std::size_t index) {
  static constexpr std::array<std::string_view, 7> colours{
      "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
  return colours.at(index % colours.size());
}

std::vector<double> round_marks(double low, double high) {
  const double rough = (high - low) / 6;
  if (!std::isnormal(rough) || rough < 1e-12 * std::abs(low)) return {};
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * decade;
  for (const double factor : {5, 2, 1}) {
    if (factor * decade >= rough) step = factor * decade;
  }
  std::vector<double> marks;
  for (auto count = std::llround(std::ceil(low / step)); static_cast<double>(count) * step <= high;
       ++count)
    marks.push_back(static_cast<double>(count) * step);
  return marks;
}

Canvas::Canvas(const Box& view, Axes axes)
    : view_(view), axes_(std::move(axes)), size_{plot_width, 240} {
  const Point span = view.high - view.low;
  if (axes_.is_to_scale) size_ = plot_width / std::max(span.x, span.y) * span;
}

Point Canvas::to_pixels(const Point& point) const {
  return {size_.x * (point.x - view_.low.x) / (view_.high.x - view_.low.x),
          size_.y * (view_.high.y - point.y) / (view_.high.y - view_.low.y)};
}

std::string Canvas::path_through(std::span<const Point> points, bool is_closed) const {
  std::string data;
  for (const Point& point : points) {
    const Point pixel = to_pixels(point);
    data += fmt::format("{}{:.1f} {:.1f}", data.empty() ? "M" : " ", pixel.x, pixel.y);
  }
  return is_closed && !data.empty() ? data + "z" : data;
}

void Canvas::add_path(const std::string& data, const std::string& attributes) {
  if (!data.empty()) body_ += fmt::format("<path d=\"{}\" {}/>\n", data, attributes);
}

void Canvas::add_dot(const Point& place, std::string_view colour) {
  const Point pixel = to_pixels(place);
  body_ +=
      fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3" fill="{}"/>)", pixel.x, pixel.y, colour);
}

void Canvas::add_label(const Point& place, std::string_view text, double lowered) {
  labels_ += text_at(plot_corner + to_pixels(place) + Point{0, 4 + lowered}, "middle", text);
}

void Canvas::add_arrow(const Point& place, const Point& direction) {
  const Point pixel = plot_corner + to_pixels(place);
  labels_ += fmt::format(
      R"svg(<path d="M-8 -1h9v-3.5l7 4.5l-7 4.5v-3.5h-9z" fill="#0050a0" stroke-width="2" transform="translate({:.1f} {:.1f}) rotate({:.0f})"/>)svg",
      pixel.x, pixel.y, -std::atan2(direction.y, direction.x) * 180 / pi);
}

void Canvas::add_key(std::string_view colour, std::string_view text) {
  const Point place = plot_corner + Point{size_.x + 10, key_height * keys_++};
  longest_key_ = std::max(longest_key_, std::min<std::size_t>(text.size(), 40));
  legend_ += fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="12" height="12" fill="{}"/>)",
                         place.x, place.y, colour) +
             text_at(place + Point{17, 10}, "start", text);
}

std::string Canvas::draw_axes() const {
  std::string svg = fmt::format(
      R"(<rect x="{}" y="{}" width="{:.1f}" height="{:.1f}" fill="none" stroke="#666"/>)",
      plot_corner.x, plot_corner.y, size_.x, size_.y);
  const auto add_tick = [&](const Point& place, std::string_view way) {
    svg += fmt::format(R"(<path d="M{:.1f} {:.1f}{}" stroke="#666"/>)", place.x, place.y, way);
  };
  double last = -Box::far;
  for (const auto& [mark, name] : named_marks(view_.low.x, view_.high.x, axes_.is_log_x)) {
    const Point place = plot_corner + to_pixels({mark, view_.low.y});
    add_tick(place, "v4");
    if (place.x - last < 7.0 * static_cast<double>(name.size() + 1)) continue;
    svg += text_at(place + Point{0, 17}, "middle", name);
    last = place.x;
  }
  last = Box::far;
  for (const auto& [mark, name] : named_marks(view_.low.y, view_.high.y, axes_.is_log_y)) {
    const Point place = plot_corner + to_pixels({view_.low.x, mark});
    add_tick(place, "h-4");
    if (last - place.y < key_height) continue;
    svg += text_at(place + Point{-7, 4}, "end", name);
    last = place.y;
  }
  return svg + text_at(plot_corner + Point{size_.x / 2, size_.y + 35}, "middle", axes_.x) +
         "<g transform=\"rotate(-90)\">" +
         text_at({-plot_corner.y - size_.y / 2, 12}, "middle", axes_.y) + "</g>";
}

std::string Canvas::to_svg(std::string_view title) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" role="img" font-family="sans-serif" font-size="12">
<title>{2}</title><rect width="100%" height="100%" fill="white"/>
<svg x="{3}" y="{4}" width="{5:.1f}" height="{6:.1f}" stroke-linejoin="round">
{7}</svg>
{8}{9}
<g stroke="white" stroke-width="3" paint-order="stroke">{10}</g></svg>
)",
      plot_corner.x + size_.x +
          (keys_ > 0 ? std::max<double>(legend_width, 35 + 7.0 * static_cast<double>(longest_key_))
                     : 20),
      plot_corner.y + std::max(size_.y + axis_height, key_height * keys_), escape_markup(title),
      plot_corner.x, plot_corner.y, size_.x, size_.y, body_, draw_axes(), legend_, labels_);
}

}  // namespace fluxmap
