#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fluxmap::study {

// Pieces of a report as HTML. Text is escaped, and `html` and `svg` are not.

struct Figure {
  std::string caption, svg;
};

using TableRow = std::vector<std::string>;

std::string paragraph(const std::string& text, std::string_view style = "");
/// Nothing if there is no row below the headings.
std::string table_of(const std::vector<TableRow>& rows);
std::string captioned(const std::string& caption, const std::string& svg);
/// One of the figures at a time, under a slider if there are several.
std::string slides_of(const std::vector<Figure>& figures);
/// Nothing if `html` is empty.
std::string titled(std::string_view title, const std::string& html);
std::string page_of(const std::string& title, const std::string& html);

}  // namespace fluxmap::study
