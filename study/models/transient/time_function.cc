#include "study/models/transient/time_function.h"

#include <algorithm>

namespace fluxmap::study {
namespace {

/// A prime, so that no round period is in step with the samples.
constexpr int breakpoint_samples = 10'007;
/// As fractions of the duration: how well a breakpoint is located, and when two count as one.
constexpr double breakpoint_resolution = 1e-12;
constexpr double breakpoint_spacing = 1e-8;

bool decide_alike(const std::vector<double>& first, const std::vector<double>& second) {
  return std::ranges::equal(first, second, [](double one, double other) {
    return one == other || (std::isnan(one) && std::isnan(other));
  });
}

void add_breakpoints(const TimeFunction& function, double duration, std::vector<double>& times) {
  double known = breakpoint_spacing * duration;
  std::vector<double> decisions = function.decisions_at(known);
  for (int sample = 1; sample <= breakpoint_samples && !decisions.empty(); ++sample) {
    const double end =
        duration * std::min(1.0 * sample / breakpoint_samples, 1 - breakpoint_spacing);
    while (known < end && !decide_alike(function.decisions_at(end), decisions)) {
      double changed = end;
      while (changed - known > breakpoint_resolution * duration) {
        const double middle = (known + changed) / 2;
        (decide_alike(function.decisions_at(middle), decisions) ? known : changed) = middle;
      }
      times.push_back(changed);
      known = changed + breakpoint_spacing * duration;
      decisions = function.decisions_at(known);
    }
    known = std::max(known, end);
  }
}

}  // namespace

TimeFunction::TimeFunction(const OpenFormula& formula, const Values& values) : formula_(&formula) {
  for (const Slot slot : formula.inputs()) inputs_.emplace_back(values[slot].val());
}

std::vector<double> find_breakpoints(std::span<const TimeFunction> functions, double duration) {
  std::vector<double> times;
  for (const TimeFunction& function : functions) add_breakpoints(function, duration, times);
  std::ranges::sort(times);
  const auto is_same = [&](double first, double second) {
    return second - first < 1e2 * breakpoint_resolution * duration;
  };
  times.erase(std::unique(times.begin(), times.end(), is_same), times.end());
  return times;
}

}  // namespace fluxmap::study
