#include "study/grid.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

namespace fluxmap::study {
namespace {

constexpr int most_points = 100000;

}  // namespace

const Section& sweep_section() {
  using enum Key::Type;
  static const Section section{"A sweep",
                               {{"from", formula, "The first value.", true},
                                {"to", formula, "The last value.", true},
                                {"points", formula, "How many values, evenly spaced.", true}}};
  return section;
}

bool lists_words(const Entry& corners, const Scope& scope) {
  const auto is_word = [&](const Entry& item) {
    char* end = nullptr;
    std::strtod(item.text.c_str(), &end);
    return item.kind == Entry::Kind::text && *end != '\0' && is_plain_name("_" + item.text) &&
           !scope.defines(item.text);
  };
  return corners.kind == Entry::Kind::list && !corners.items.empty() &&
         std::ranges::all_of(corners.items, is_word);
}

Slot Grid::add_axis(const Entry& entry, std::vector<double> values, Program& program) {
  if (std::ssize(values) > most_points / size_)
    entry.refuse(fmt::format("sweep and corners may have {} points in all", most_points));
  size_ *= static_cast<int>(values.size());
  return axes_.emplace_back(Axis{program.input(Stage::design), std::move(values)}).input;
}

void Grid::add_corners(const Entry& entry, Inputs& inputs, CornerValues allowed) {
  const bool has_words =
      allowed == CornerValues::numbers_or_words && lists_words(entry, inputs.scope());
  std::vector<double> values;
  for (const Entry& value : entry.as_list()) {
    values.push_back(has_words ? static_cast<double>(values.size() + 1)
                               : inputs.scope().compile_constant(value.as_formula()));
  }
  if (values.empty()) entry.refuse("give at least one value");
  const Slot input = add_axis(entry, std::move(values), inputs.scope().program());
  corners_ = size_;
  inputs.scope().define(entry.name, entry.origin, [input] { return Slots{input}; });
}

void Grid::add_sweep(const Entry& entry, Inputs& inputs) {
  const Table table(entry, sweep_section());
  std::vector<double> shares(inputs.whole_number(table["points"], 1, most_points));
  for (std::size_t index = 1; index < shares.size(); ++index)
    shares[index] = static_cast<double>(index) / static_cast<double>(shares.size() - 1);
  sweep_points_.push_back(static_cast<int>(shares.size()));
  Program& program = inputs.scope().program();
  const Slot share = add_axis(entry, std::move(shares), program);
  is_swept_ = true;
  inputs.scope().define(
      entry.name, entry.origin,
      [&inputs, &program, share, from = table["from"].as_formula(), to = table["to"].as_formula()] {
        const Slot first = inputs.add(from);
        return Slots{program.apply(
            "+", first, program.apply("*", share, program.apply("-", inputs.add(to), first)))};
      });
}

void Grid::choose(int point, Values& values) const {
  int stride = size_;
  for (const Axis& axis : axes_) {
    stride /= static_cast<int>(axis.values.size());
    values[axis.input] = axis.values[point / stride % axis.values.size()];
  }
}

}  // namespace fluxmap::study
