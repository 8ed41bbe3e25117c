#include "study/femm/shape_text.h"

#include <fmt/format.h>

#include "core/constants.h"
#include "core/text/spelling.h"

namespace fluxmap::study {

ShapeText::ShapeText(const FemmFile::Record& header) {
  static const std::map<std::string, std::tuple<std::string, double, double>> units{
      {"inches", {"in", 1, 0.0254}},    {"mils", {"in", 1e-3, 2.54e-5}},
      {"meters", {"m", 1, 1}},          {"centimeters", {"cm", 1, 1e-2}},
      {"millimeters", {"mm", 1, 1e-3}}, {"microns", {"um", 1, 1e-6}}};
  const auto unit = units.find(lower_case(header.text("lengthunits")));
  if (unit == units.end())
    header.refuse("lengthunits",
                  "expected inches, mils, meters, centimeters, millimeters or microns");
  std::tie(unit_, scale_, metres_) = unit->second;
}

std::string ShapeText::length(double value) const { return fmt::format("{:.12g}", value * scale_); }

std::string ShapeText::sweep(double radians) {
  return radians != 0 ? fmt::format(", {:.12g}", radians * 180 / pi) : "";
}

std::string ShapeText::corner(const Point& point, double sweep) const {
  return fmt::format("[{}, {}{}]", length(point.x), length(point.y), ShapeText::sweep(sweep));
}

std::string ShapeText::list(std::span<const std::string> items) {
  constexpr std::size_t width = 100;
  std::string text = "[";
  std::size_t column = width;
  for (const std::string& item : items) {
    if (column + item.size() >= width) {
      text += "\n   ";
      column = 3;
    }
    text += fmt::format(" {},", item);
    column += item.size() + 2;
  }
  return text + "\n  ]";
}

std::string ShapeText::polygon(std::span<const Point> points, const Loop& loop) const {
  std::vector<std::string> corners;
  corners.reserve(loop.links.size());
  for (const Link& link : loop.links) corners.push_back(corner(points[link.from], link.sweep));
  return "polygon = " + list(corners);
}

}  // namespace fluxmap::study
