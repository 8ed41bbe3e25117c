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
  enum class Kind { op, ac, dc, tran, noise };

  /// `sampling` multiplies the density of its points. Throws an InputError for anything but a
  /// well-formed analysis of these kinds.
  Analysis(std::string_view text, double sampling, const Origin& origin);

  /// From the first word alone.
  static Kind kind_of(std::string_view text, const Origin& origin);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] std::string command() const;
  /// The names that ngspice may give to the vector along which it runs.
  [[nodiscard]] std::vector<std::string> axis_names() const;
  [[nodiscard]] bool runs_over_frequency() const {
    return kind_ == Kind::ac || kind_ == Kind::noise;
  }
  /// The times or frequencies between which results are wanted.
  [[nodiscard]] double start() const;
  [[nodiscard]] double end() const { return numbers_.at(runs_over_frequency() ? 2 : 1); }

  /// How often the steps in time or frequency have been halved.
  [[nodiscard]] int halvings() const { return halvings_; }
  void halve_steps(int times) { halvings_ += times; }

 private:
  /// Whether the numbers make sense for the kind.
  [[nodiscard]] bool is_sound() const;
  void resample(double sampling);
  [[nodiscard]] std::vector<double> transient_numbers() const;
  [[nodiscard]] std::vector<double> frequency_numbers() const;

  Kind kind_;
  /// The output and the input of a noise analysis.
  std::string ports_;
  /// The spacing of the frequencies, or the source of a dc analysis.
  std::string subject_;
  int halvings_ = 0;
  std::vector<double> numbers_;
  bool from_initial_conditions_ = false;
};

/// A number with SPICE's suffixes, such as "10meg" or "2.2uF".
std::optional<double> parse_spice_number(std::string_view text);

/// Whether it is safe as the name of a node, a device or its parameter.
bool is_spice_name(std::string_view text);

}  // namespace fluxmap::circuits
