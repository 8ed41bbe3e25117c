#include "study/grid.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace fluxmap::study {
namespace {

constexpr int max_points = 100000;

/// Defines a name as the formula that `index` picks.
void define_by_index(const ConfigNode& name, Slot index, std::vector<Formula> formulas,
                     Inputs& inputs) {
  inputs.scope().define(name.name, name.origin, [&inputs, index, formulas = std::move(formulas)] {
    Tape& tape = inputs.scope().tape();
    Slot value = inputs.add(formulas.front());
    for (int place = 1; place < std::ssize(formulas); ++place) {
      value = tape.choose(tape.apply("==", index, tape.constant(place)),
                          inputs.add(formulas[place]), value);
    }
    return Slots{value};
  });
}

std::vector<ConfigNode> names_set_by(const ConfigNode& operating_points) {
  std::vector<ConfigNode> names;
  for (const ConfigNode& point : operating_points.items) {
    for (const ConfigNode& name : point.as_table()) {
      if (std::ranges::count(names, name.name, &ConfigNode::name) == 0) names.push_back(name);
    }
  }
  return names;
}

}  // namespace

const TableSchema& sweep_section() {
  using enum Key::Type;
  static const TableSchema section{
      "A sweep",
      {{"from", formula, "The first value."},
       {"to", formula, "The last value."},
       {"points", formula, "How many values, evenly spaced."},
       {"values", list, "In place of those three: each value, in the order to be reported."},
       {"unit", text, "Shown on the report's axes. It converts nothing."},
       {"description", text, "Likewise."}}};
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

std::vector<ConfigNode> names_set_by_grid(const ConfigNode& model) {
  std::vector<ConfigNode> names;
  for (const char* key : {"sweep", "corners"}) {
    if (const ConfigNode* table = model.find(key))
      names.insert(names.end(), table->items.begin(), table->items.end());
  }
  if (const ConfigNode* points = model.find("operating_points"))
    std::ranges::move(names_set_by(*points), std::back_inserter(names));
  return names;
}

Slot Grid::add_index(const ConfigNode& entry, Tape& tape) {
  std::vector<double> places(entry.items.size());
  std::iota(places.begin(), places.end(), 0);
  return add_axis(entry, std::move(places), tape);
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

void Grid::add_operating_points(const ConfigNode& entry, std::span<const ConfigNode> parameters,
                                Inputs& inputs) {
  if (entry.items.empty()) return;
  for (const ConfigNode& point : entry.items) operating_points_.push_back(point.name);
  const Slot index = add_index(entry, inputs.scope().tape());
  for (const ConfigNode& name : names_set_by(entry)) {
    name.check_name();
    const auto parameter = std::ranges::find(parameters, name.name, &ConfigNode::name);
    std::vector<Formula> formulas;
    for (const ConfigNode& point : entry.items) {
      const ConfigNode* own = point.find(name.name);
      if (own == nullptr && parameter == parameters.end()) {
        point.refuse(
            fmt::format("it does not set '{}'. Set it here, or in [parameters]", name.name));
      }
      formulas.push_back((own != nullptr ? *own : *parameter).as_formula());
    }
    define_by_index(name, index, std::move(formulas), inputs);
  }
}

void Grid::add_sweep(const ConfigNode& entry, Inputs& inputs) {
  const Table table(entry, sweep_section());
  for (const char* key : {"from", "to", "points"}) {
    if (table.at_most_one_of({"values", key}) == nullptr) {
      entry.refuse(fmt::format(
          "the key '{}' is missing. Give from, to and points, or a list of values", key));
    }
  }
  if (const ConfigNode* list = table.find("values")) {
    constexpr std::size_t max_listed = 2000;
    if (list->items.empty() || list->items.size() > max_listed)
      list->refuse(fmt::format("give from 1 to {} values", max_listed));
    std::vector<Formula> formulas;
    for (const ConfigNode& value : list->items) formulas.push_back(value.as_formula());
    sweeps_.push_back({entry.name, static_cast<int>(formulas.size()), true});
    return define_by_index(entry, add_index(*list, inputs.scope().tape()), std::move(formulas),
                           inputs);
  }
  std::vector<double> fractions(inputs.whole_number(table["points"], 1, max_points));
  for (std::size_t index = 1; index < fractions.size(); ++index)
    fractions[index] = static_cast<double>(index) / static_cast<double>(fractions.size() - 1);
  sweeps_.push_back({entry.name, static_cast<int>(fractions.size()), false});
  Tape& tape = inputs.scope().tape();
  const Slot fraction = add_axis(entry, std::move(fractions), tape);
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
