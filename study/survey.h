#pragma once

#include <cmath>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "study/case.h"

namespace fluxmap::study {

/// One `--vary name=from:to:points`.
struct Range {
  std::string name;
  double from = 0;
  double to = 0;
  int points = 1;

  [[nodiscard]] double at(int index) const {
    return points == 1 ? from : std::lerp(from, to, index / (points - 1.0));
  }
};

Range parse_range(const std::string& text);

/// Evaluates a model on a grid of variables or parameters, the last running fastest, and hands each
/// evaluation on as it comes. A degenerate point is a failed evaluation.
void survey(const std::filesystem::path& file, const std::vector<Override>& overrides,
            const std::string& model, const std::vector<Range>& ranges,
            const std::function<void(const std::vector<double>&, const Evaluation&)>& take);

}  // namespace fluxmap::study
