#include "study/femm/shape_text.h"

#include <fmt/format.h>

#include "core/constants.h"
#include "core/text/spelling.h"

namespace fluxmap::study {

ShapeText::ShapeText(const FemmFile::Record& header) {
  static const std::map<std::string, std::pair<std::string, double>> units{
      {"inches", {"in", 1}},      {"mils", {"in", 1e-3}},     {"meters", {"m", 1}},
      {"centimeters", {"cm", 1}}, {"millimeters", {"mm", 1}}, {"microns", {"um", 1}}};
  const auto unit = units.find(lower_case(header.text("lengthunits")));
  if (unit == units.end())
    header.refuse("lengthunits",
                  "expected inches, mils, meters, centimeters, millimeters or microns");
  std::tie(unit_, scale_) = unit->second;
}

std::string ShapeText::length(double value) const { return fmt::format("{:.12g}", value * scale_); }

std::string ShapeText::polygon(std::span<const Point> points, const Loop& loop) const {
  std::string text;
  for (std::size_t index = 0; index < loop.links.size(); ++index) {
    const Link& link = loop.links[index];
    text += fmt::format("{}[{}, {}{}],", index % 4 == 0 ? "\n    " : " ",
                        length(points[link.from].x), length(points[link.from].y),
                        link.sweep != 0 ? fmt::format(", {:.12g}", link.sweep * 180 / pi) : "");
  }
  return "polygon = [" + text + "\n  ]";
}

}  // namespace fluxmap::study
