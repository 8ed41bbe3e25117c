#include "study/survey.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "core/scope.h"
#include "core/spelling.h"

namespace fluxmap::study {
namespace {

constexpr double most_survey_points = 1e8;

/// The case with each varied name as a variable, so that one model serves all points and its mesh
/// can morph. Nothing if a name has to stay constant, as in a count or an accuracy.
std::optional<Case> with_variables(const std::filesystem::path& file,
                                   std::vector<Override> overrides,
                                   const std::vector<Range>& ranges) {
  for (const Range& range : ranges)
    overrides.push_back({range.name, fmt::format("{}", range.from), true});
  try {
    return Case::load(file, overrides);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

Range parse_range(const std::string& text) {
  const Origin origin{.key = "--vary " + text};
  if (text.find('=') == std::string::npos || std::ranges::count(text, ':') != 2) {
    throw InputError(origin, "expected name=from:to:points, as in --vary x1=5:10:21");
  }
  const Override parts = parse_override(text);
  Program program;
  Scope scope(program);
  std::vector<double> numbers;
  std::istringstream stream(parts.value + ":");
  for (std::string part; std::getline(stream, part, ':');)
    numbers.push_back(scope.compile_constant(parse_formula(part, origin)));
  if (numbers.size() != 3 || numbers[2] < 1 || numbers[2] > most_survey_points ||
      numbers[2] != std::round(numbers[2])) {
    throw InputError(origin, fmt::format("the points must be a whole number from 1 to {:g}",
                                         most_survey_points));
  }
  return {parts.name, numbers[0], numbers[1], static_cast<int>(numbers[2])};
}

void survey(const std::filesystem::path& file, const std::vector<Override>& overrides,
            const std::string& model, const std::vector<Range>& ranges,
            const std::function<void(const std::vector<double>&, const Evaluation&)>& take) {
  double total = 1;
  for (const Range& range : ranges) {
    total *= range.points;
    if (std::ranges::count(ranges, range.name, &Range::name) > 1)
      throw InputError({.key = "--vary " + range.name}, "it is varied twice. Keep one");
  }
  if (total > most_survey_points)
    throw InputError({.key = "--vary"},
                     fmt::format("a sweep may have {:g} points in all", most_survey_points));
  const auto load_at = [&](const std::vector<double>& values) {
    std::vector<Override> all = overrides;
    for (std::size_t axis = 0; axis < ranges.size(); ++axis)
      all.push_back({ranges[axis].name, fmt::format("{}", values[axis])});
    return Case::load(file, all);
  };
  const std::optional<Case> shared = with_variables(file, overrides, ranges);
  std::vector<double> values(ranges.size());
  for (long point = 0; point < static_cast<long>(total); ++point) {
    for (long axis = std::ssize(ranges) - 1, rest = point; axis >= 0;
         rest /= ranges[axis--].points) {
      values[axis] = ranges[axis].at(static_cast<int>(rest % ranges[axis].points));
    }
    if (!shared) {
      const Case own = load_at(values);
      take(values, own.evaluate_at(model, own.start(), {}));
      continue;
    }
    std::vector<double> design = shared->start();
    for (std::size_t axis = 0; axis < ranges.size(); ++axis) {
      design[std::ranges::find(shared->variables(), ranges[axis].name, &Variable::name) -
             shared->variables().begin()] = values[axis];
    }
    take(values, shared->evaluate_at(model, design, {}));
  }
}

}  // namespace fluxmap::study
