#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fluxmap {

/// Columns of numbers as a spreadsheet or a person saved them.
struct NumberTable {
  struct Row {
    int line = 0;
    std::vector<double> numbers{};
  };
  struct Heading {
    int line = 0;
    std::string text{};
  };

  /// The lines of text above the numbers, and all comments: titles, column names, units.
  std::vector<Heading> headings;
  /// Every row has the same number of columns, two or more.
  std::vector<Row> rows;
};

/// Reads cells set apart by commas, semicolons, bars, tabs or spaces, with decimal points or
/// commas. Blank rows and comments are passed over; anything ambiguous is an InputError.
NumberTable parse_number_table(std::string_view text, const std::string& file);

}  // namespace fluxmap
