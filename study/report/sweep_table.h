#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fluxmap/model.h"

namespace fluxmap::study {

/// A sweep as CSV, a row at a time. Failures wait until a success has shown what the columns are.
class SweepTable {
 public:
  using Print = std::function<void(const std::string&)>;

  SweepTable(std::vector<std::string> varied, bool has_errors, Print print);

  void add(const std::vector<double>& values, const Evaluation& evaluation);
  /// Prints the heading, if that is still to do, and the failures that wait.
  void flush();

 private:
  std::vector<std::string> header_;
  bool has_errors_;
  Print print_;
  std::vector<std::vector<double>> waiting_;
  bool is_started_ = false;
};

}  // namespace fluxmap::study
