#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "study/case.h"

namespace fluxmap::study {

const TableSchema& comparison_section();

/// One run of a comparison, and what was published of it.
struct ComparisonRow {
  std::string label{};
  std::string method{};
  std::vector<std::string> levels{};
  std::vector<Override> overrides{};
  /// The table `published`, whose keys are those of a result.
  ConfigNode published{};
  /// If not 0, the finest level is run from so many designs of Sobol's sequence.
  int starts = 0;
};

/// The runs from many starts.
struct MultistartSummary {
  int starts = 0;
  /// Of each run that has converged; its fine evaluations if the method counts none.
  std::vector<long> iterations{};
  long evaluations = 0;
  /// The best cost of those runs.
  std::optional<double> cost{};
};

MultistartSummary run_from_starts(const Case& study, Problem problem, Options options, int starts);

/// The case's `[[comparison]]` rows. With `methods`, those rows that have one of them, and a plain
/// row for each that has none. With neither, a few methods that take any problem.
std::vector<ComparisonRow> comparison_rows_of(const ConfigNode& document,
                                              const std::vector<std::string>& methods);

}  // namespace fluxmap::study
