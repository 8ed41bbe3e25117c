#include "core/problem/corners.h"

#include <algorithm>
#include <map>

namespace fluxmap {
namespace {

std::map<std::string, std::vector<double>> badness_by_output(const std::vector<Output>& outputs,
                                                             const Goal& goal,
                                                             std::span<const double> design) {
  const auto simulated = goal.gather(outputs);
  if (!simulated) return {};
  const std::vector<double> all = goal.corner_ranking(design, *simulated);
  std::map<std::string, std::vector<double>> result;
  auto next = all.begin();
  for (const GoalNames::OutputName& wanted : goal.simulated()) {
    result[wanted.name].assign(next, next + wanted.count * goal.corners());
    next += wanted.count * goal.corners();
  }
  return result;
}

}  // namespace

void keep_worst_corners(std::vector<Output>& outputs, const Goal* goal,
                        std::span<const double> design) {
  if (std::ranges::all_of(outputs, [](const Output& output) { return output.corners == 1; }))
    return;
  std::map<std::string, std::vector<double>> badness;
  if (goal != nullptr) badness = badness_by_output(outputs, *goal, design);
  for (Output& output : outputs) {
    std::vector<double>& bad = badness[output.name];
    for (std::size_t index = bad.size(); index < output.values.size(); ++index)
      bad.push_back(std::abs(output.values[index]));
    const std::size_t count = output.values.size() / output.corners;
    Output worst{.name = output.name, .is_list = output.is_list};
    for (std::size_t entry = 0; entry < count; ++entry) {
      std::size_t chosen = entry;
      for (std::size_t index = entry; index < bad.size(); index += count)
        chosen = bad[index] > bad[chosen] ? index : chosen;
      worst.values.push_back(output.values[chosen]);
      if (!output.errors.empty()) worst.errors.push_back(output.errors[chosen]);
      if (!output.gradient.empty()) worst.gradient.push_back(output.gradient[chosen]);
    }
    for (auto first = output.values.begin(); first != output.values.end(); first += count)
      worst.by_corner.emplace_back(first, first + count);
    output = std::move(worst);
  }
}

}  // namespace fluxmap
