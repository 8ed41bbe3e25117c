#include "core/plot/animation.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/plot/svg.h"

namespace fluxmap {
namespace {

constexpr double playing_seconds = 6;
/// The rest of each round shows the last frame.
constexpr double moving_fraction = 0.85;
constexpr double caption_height = 22;

double dimension_of(const std::string& svg, const std::string& name) {
  return std::stod(svg.substr(svg.find(name + "=\"") + name.size() + 2, 10));
}

}  // namespace

std::string animation_of(std::string_view title, std::span<const AnimationFrame> frames) {
  const auto start_of = [&](std::size_t index) {
    if (index == frames.size()) return 1.0;
    return index == 0 ? 0 : moving_fraction * frames[index].time / frames.back().time;
  };
  Point size;
  std::string groups;
  for (std::size_t index = 0; index < frames.size(); ++index) {
    const auto& [svg, caption, time] = frames[index];
    size = {std::max(size.x, dimension_of(svg, "width")),
            std::max(size.y, dimension_of(svg, "height"))};
    groups += fmt::format(
        R"(<g display="{}"><animate attributeName="display" values="none;inline;none" keyTimes="0;{:.5f};{:.5f}" calcMode="discrete" dur="{}s" repeatCount="indefinite"/>)"
        R"(<text x="8" y="-6">{}</text>{}</g>)",
        index + 1 == frames.size() ? "inline" : "none", start_of(index), start_of(index + 1),
        playing_seconds, escape_markup(caption), svg);
  }
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 -{2} {0:.0f} {1:.0f}" role="img" font-family="sans-serif" font-size="14">)"
      "\n<title>{3}</title>\n{4}</svg>\n",
      size.x, size.y + caption_height, caption_height, escape_markup(title), groups);
}

}  // namespace fluxmap
