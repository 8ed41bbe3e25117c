#include "study/grid.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

namespace fluxmap::study {
namespace {

constexpr int max_points = 100000;

}  // namespace

const TableSchema& sweep_section() {
  using enum Key::Type;
  static const TableSchema section{"A sweep",
                                   {{"from", formula, "The first value.", true},
                                    {"to", formula, "The last value.", true},
                                    {"points", formula, "How many values, evenly spaced.", true}}};
  return section;
}

bool lists_words(const ConfigNode& corners, const Scope& scope) {
  const auto is_word = [&](const ConfigNode& item) {
    char* end = nullptr;
    std::strtod(item.text.c_str(), &end);
    return item.kind == ConfigNode::Kind::text && *end != '\0' && is_plain_name("_" + item.text) &&
           !scope.defines(item.text);
  };
  return corners.kind == ConfigNode::Kind::list && !corners.items.empty() &&
         std::ranges::all_of(corners.items, is_word);
}

Slot Grid::add_axis(const ConfigNode& entry, std::vector<double> values, Tape& tape) {
  if (std::ssize(values) > max_points / size_)
    entry.refuse(fmt::format("sweep and corners may have {} points in all", max_points));
  size_ *= static_cast<int>(values.size());
  return axes_.emplace_back(Axis{tape.input(Stage::design), std::move(values)}).input;
}

void Grid::add_corners(const ConfigNode& entry, Inputs& inputs, CornerValues allowed) {
  const bool has_words =
      allowed == CornerValues::numbers_or_words && lists_words(entry, inputs.scope());
  std::vector<double> values;
  for (const ConfigNode& value : entry.as_list()) {
    values.push_back(has_words ? static_cast<double>(values.size() + 1)
                               : inputs.scope().compile_constant(value.as_formula()));
  }
  if (values.empty()) entry.refuse("give at least one value");
  const Slot input = add_axis(entry, std::move(values), inputs.scope().tape());
  corners_ = size_;
  inputs.scope().define(entry.name, entry.origin, [input] { return Slots{input}; });
}

void Grid::add_sweep(const ConfigNode& entry, Inputs& inputs) {
  const Table table(entry, sweep_section());
  std::vector<double> fractions(inputs.whole_number(table["points"], 1, max_points));
  for (std::size_t index = 1; index < fractions.size(); ++index)
    fractions[index] = static_cast<double>(index) / static_cast<double>(fractions.size() - 1);
  sweep_points_.push_back(static_cast<int>(fractions.size()));
  Tape& tape = inputs.scope().tape();
  const Slot fraction = add_axis(entry, std::move(fractions), tape);
  is_swept_ = true;
  inputs.scope().define(
      entry.name, entry.origin,
      [&inputs, &tape, fraction, from = table["from"].as_formula(), to = table["to"].as_formula()] {
        const Slot first = inputs.add(from);
        return Slots{tape.apply("+", first,
                                tape.apply("*", fraction, tape.apply("-", inputs.add(to), first)))};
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
