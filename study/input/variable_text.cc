#include "study/input/variable_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "study/input/preferred_numbers.h"

namespace fluxmap::study {
namespace {

double bound_of(const ConfigNode& entry, const char* key, double otherwise, Scope& scope) {
  if (const ConfigNode* bound = entry.find(key)) return scope.compile_constant(bound->as_formula());
  if (entry.find("values") == nullptr)
    entry.refuse(
        fmt::format("the key '{}' is missing. Give min and max, or a list of values", key));
  return otherwise;
}

std::vector<double> listed_values(const ConfigNode& list, const Variable& variable, Scope& scope) {
  std::vector<double> values;
  for (const ConfigNode& item : list.items) {
    const double value = values.emplace_back(scope.compile_constant(item.as_formula()));
    if (variable.integer && value != std::round(value))
      item.refuse(fmt::format("{:g} is no whole number. Remove it, or `integer`", value));
    if (value < variable.min || value > variable.max)
      item.refuse(fmt::format("{:g} is outside the bounds. Remove it, or min and max", value));
  }
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() < 2)
    list.refuse("list at least two different values. A fixed value belongs in [parameters]");
  return values;
}

std::vector<double> series_values(const ConfigNode& series, const Variable& variable) {
  if (variable.min <= 0) series.refuse("a series needs min > 0. Raise min");
  std::vector<double> values =
      preferred_numbers(std::stoi(series.text.substr(1)), variable.min, variable.max);
  if (variable.integer)
    std::erase_if(values, [](double value) { return value != std::round(value); });
  if (values.size() < 2) {
    series.refuse(
        fmt::format("it has fewer than two values from {:g} to {:g}. Widen the bounds, "
                    "or take a finer series",
                    variable.min, variable.max));
  }
  return values;
}

/// Draws the bounds in to the first and the last value that the variable takes.
void read_discrete(const Table& table, Variable& variable, Scope& scope) {
  variable.integer = table.is_set("integer");
  const ConfigNode* series = table.find("series");
  if (const ConfigNode* list = table.find("values")) {
    if (series != nullptr) series->refuse("give values or a series, not both");
    variable.values = listed_values(*list, variable, scope);
  }
  if (series != nullptr) variable.values = series_values(*series, variable);
  if (!variable.values.empty()) {
    variable.min = variable.values.front();
    variable.max = variable.values.back();
  } else if (variable.integer) {
    // A bound such as 0.3/0.1 may be off by its rounding.
    variable.min = std::ceil(variable.min - 1e-9) + 0.0;
    variable.max = std::floor(variable.max + 1e-9);
    if (variable.min >= variable.max) {
      table["integer"].refuse(
          "there are fewer than two whole numbers from min to max. Widen them; a fixed value "
          "belongs in [parameters]");
    }
    if (std::max(-variable.min, variable.max) > 1e12)
      table["integer"].refuse("whole numbers may be as large as 1e12. Narrow the bounds");
  }
}

double read_start(const ConfigNode& start, const Variable& variable, Scope& scope) {
  const double value = scope.compile_constant(start.as_formula());
  const double inside = std::clamp(value, variable.min, variable.max);
  const double nearest = variable.nearest(inside);
  if (std::abs(nearest - value) <= 1e-12 * std::abs(value) && variable.is_discrete())
    return nearest;
  // `eval --set` may look outside the bounds; `run` checks again.
  const bool may_look_outside = start.origin.file.empty() && variable.values.empty() &&
                                (!variable.integer || value == std::round(value));
  if (inside != value && !may_look_outside) {
    start.refuse(fmt::format("{:g} is outside the bounds. Choose a start from {:g} to {:g}", value,
                             variable.min, variable.max));
  }
  if (inside == value && nearest != value) {
    start.refuse(fmt::format("{} does not take the value {}. Choose {} or {}", variable.name, value,
                             variable.floor(value), variable.ceil(value)));
  }
  return value;
}

}  // namespace

const TableSchema& variable_section() {
  using enum Key::Type;
  static const TableSchema section{
      "[variables]: `name = { ... }`",
      {{"min", formula, "The lower bound. Required, unless there are `values`."},
       {"max", formula, "The upper bound. Likewise."},
       {"start", formula, "Where `eval` evaluates and `run` begins to look. Default: the middle."},
       {"scale",
        text,
        "Default: `log` for a series, or if `min` is positive and `max` is 100 times it or more.",
        false,
        {"linear", "log"}},
       {"integer", flag, "It takes whole numbers only."},
       {"values", list, "It takes only these, such as the sizes of a catalogue."},
       {"series",
        text,
        "It takes only the preferred numbers of this series between `min` and `max`.",
        false,
        {"E6", "E12", "E24", "E48", "E96", "E192"}},
       {"unit", text, "Shown beside its value. It converts nothing."},
       {"description", text, "Shown in the report."}}};
  return section;
}

Variable read_variable(const ConfigNode& entry, Scope& scope) {
  if (entry.kind != ConfigNode::Kind::table)
    entry.refuse_kind("{ min, max, start }; a fixed value belongs in [parameters]");
  const Table table(entry, variable_section());
  Variable variable{.name = entry.name,
                    .min = bound_of(entry, "min", -1e300, scope),
                    .max = bound_of(entry, "max", 1e300, scope),
                    .unit = table.text_or("unit", ""),
                    .description = table.text_or("description", "")};
  if (!(variable.min < variable.max && std::isfinite(variable.max - variable.min))) {
    entry.refuse(fmt::format(
        "min = {:g} must be less than max = {:g}. A fixed value belongs in [parameters]",
        variable.min, variable.max));
  }
  read_discrete(table, variable, scope);
  const bool spans_decades =
      table.find("series") != nullptr || (variable.min > 0 && variable.max >= 100 * variable.min);
  variable.logarithmic = table.text_or("scale", spans_decades ? "log" : "linear") == "log";
  if (variable.logarithmic && variable.min <= 0)
    table["scale"].refuse("a log scale needs min > 0. Raise min, or remove the scale");
  const ConfigNode* start = table.find("start");
  const double middle = variable.logarithmic ? std::sqrt(variable.min * variable.max)
                                             : (variable.min + variable.max) / 2;
  variable.start =
      start != nullptr ? read_start(*start, variable, scope) : variable.nearest(middle);
  return variable;
}

}  // namespace fluxmap::study
