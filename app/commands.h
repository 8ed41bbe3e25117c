#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fluxmap/case.h"
#include "study/case.h"

namespace fluxmap::app {

/// The exit statuses, which scripts rely on.
enum class Exit { success = 0, not_reached = 1, bad_input = 2, simulator_failed = 3 };

/// Everything that the command line can say. Each command reads its own part.
struct Arguments {
  bool json = false;
  std::string case_name;
  std::vector<std::string> case_names;
  std::vector<std::string> settings;
  std::string out;
  std::string source = "axisymmetric";
  std::string model;
  bool gradient = false;
  std::string method;
  std::vector<std::string> methods;
  std::vector<std::string> architectures;
  std::vector<std::string> ranges;
  std::vector<std::string> levels;
  std::optional<int> max_fine;
  std::optional<double> tolerance;
  std::optional<unsigned> seed;
  std::optional<int> starts;
  /// Flags that stand for keys of `[solve]`.
  std::map<std::string, std::string> solve_keys;

  [[nodiscard]] std::vector<study::Override> overrides() const;
  [[nodiscard]] Case open_case() const;
  /// For the commands that need more of it than the library offers. `first` is applied before the
  /// flags, which so have the last word.
  [[nodiscard]] study::Case load_case(std::vector<study::Override> first = {}) const;
  /// The case's own options, overruled by the flags.
  [[nodiscard]] Options with_flags(Options options) const;
};

/// Each is defined in the file of its name.
Exit check(const Arguments& arguments);
Exit compare(const Arguments& arguments);
Exit eval(const Arguments& arguments);
Exit export_case(const Arguments& arguments);
Exit import_case(const Arguments& arguments);
Exit list(const Arguments& arguments);
Exit new_case(const Arguments& arguments);
Exit run(const Arguments& arguments);
Exit sweep(const Arguments& arguments);
Exit validate(const Arguments& arguments);

}  // namespace fluxmap::app
