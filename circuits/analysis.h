#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fluxmap/errors.h"

namespace fluxmap::circuits {

/// One of ngspice's analyses. It is kept as words and numbers, and its command is written from
/// those, so that nothing else of the user's text can reach ngspice's interpreter.
class Analysis {
 public:
  enum class Kind { op, ac, dc, tran };

  /// `sampling` multiplies the density of its points. Throws an InputError for anything but a
  /// well-formed op, ac, dc or tran.
  Analysis(std::string_view text, double sampling, const Origin& origin);

  /// From the first word alone.
  static Kind kind_of(std::string_view text, const Origin& origin);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] std::string command() const;
  /// The names that ngspice may give to the vector along which it runs.
  [[nodiscard]] std::vector<std::string> axis_names() const;
  /// The time at which a transient has to end.
  [[nodiscard]] double end_time() const { return numbers_.at(1); }

 private:
  /// Whether the numbers make sense for the kind.
  [[nodiscard]] bool is_sound() const;
  void resample(double sampling);

  Kind kind_;
  /// The spacing of an ac analysis, or the source of a dc one.
  std::string subject_;
  std::vector<double> numbers_;
  bool from_initial_conditions_ = false;
};

/// A number with SPICE's suffixes, such as "10meg" or "2.2uF".
std::optional<double> parse_spice_number(std::string_view text);

/// Whether it is safe as the name of a node, a device or its parameter.
bool is_spice_name(std::string_view text);

}  // namespace fluxmap::circuits
