#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fluxmap/result.h"
#include "study/input/document.h"
#include "study/input/section.h"

namespace fluxmap::study {

const TableSchema& expectation_section();

/// One `[[expected]]` table: an evaluation or a run, and the figures that it is held to.
struct Expectation {
  struct Figure {
    enum class Of { output, variable, cost, fine_evaluations, coarse_evaluations, path, front };

    Of of;
    std::string name;
    std::vector<double> values;
    bool is_upper_limit = false;
  };

  std::string standing{}, basis{}, source{};
  /// An evaluation of `model`, or else a run.
  bool is_evaluation = false;
  std::string model{};
  std::vector<Override> overrides{};
  std::string method{};
  std::vector<std::string> levels{};
  std::optional<int> max_fine{};
  /// The figures are only shown, not held to.
  bool only_shown = false;
  double tolerance = 0;
  double absolute_tolerance = 0;
  std::vector<Figure> figures{};
};

/// Of all levels but the finest.
long coarse_evaluations_of(const Result& result, const ConfigNode& document);

Expectation read_expectation(const ConfigNode& entry, const ConfigNode& document);

}  // namespace fluxmap::study
