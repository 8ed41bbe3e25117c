#pragma once

#include <cmath>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "study/case.h"
#include "study/json.h"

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

/// The number of points of a grid. Throws an InputError if it makes no sense.
long size_of(const std::vector<Range>& ranges);

/// Evaluates a model on a grid of variables or parameters, the last running fastest, and hands each
/// evaluation on in that order, as soon as it can. A degenerate point is a failed evaluation.
void survey(const std::filesystem::path& file, const std::vector<Override>& overrides,
            const std::string& model, const std::vector<Range>& ranges,
            const std::function<void(const std::vector<double>&, const Evaluation&)>& take);

/// Solves a part of a survey that another rank has ordered.
Json carry_out_survey(const Json& order);

}  // namespace fluxmap::study
