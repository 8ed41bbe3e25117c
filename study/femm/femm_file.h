#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/materials/bh_curve.h"
#include "fluxmap/errors.h"

namespace fluxmap::study {

/// FEMM's `.fem` file as it stands, each piece with its line. Keys are in lower case.
struct FemmFile {
  struct Field {
    std::string text;
    Origin origin;
  };

  /// The header, or one property.
  struct Record {
    Origin origin{};
    std::map<std::string, Field> fields{};
    std::vector<BhPoint> curve{};

    [[nodiscard]] std::string text(const std::string& key) const;
    [[nodiscard]] double number(const std::string& key, double otherwise = 0) const;
    /// Throws an InputError at that field.
    [[noreturn]] void refuse(const std::string& key, const std::string& cause) const;
  };

  /// A line of a geometry table.
  struct Row {
    Origin origin;
    std::vector<double> numbers{};
    /// What stands in quotes at its end.
    std::string quoted{};

    /// Older versions write fewer columns.
    [[nodiscard]] double at(std::size_t column, double otherwise = 0) const;
    /// A column that must be a whole number from `least` to `most`.
    [[nodiscard]] int index(std::size_t column, int least, std::size_t most,
                            std::string_view of) const;
  };

  Record header;
  std::vector<Record> point_properties, boundaries, materials, circuits;
  std::vector<Row> points, segments, arcs, holes, labels;
};

/// Throws an InputError for what is no such file, or is cut short.
FemmFile parse_femm(const std::string& text, const std::string& file);

}  // namespace fluxmap::study
