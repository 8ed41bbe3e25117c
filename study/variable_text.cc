#include "study/variable_text.h"

#include <fmt/format.h>

#include <cmath>

namespace fluxmap::study {

const Section& variable_section() {
  using enum Key::Type;
  static const Section section{
      "[variables]: `name = { ... }`",
      {{"min", formula, "The lower bound.", true},
       {"max", formula, "The upper bound.", true},
       {"start", formula, "Where `eval` evaluates and `run` begins to look. Default: the middle."},
       {"scale",
        text,
        "Default: `log` if `min` is positive and `max` is 100 times it or more.",
        false,
        {"linear", "log"}}}};
  return section;
}

Variable read_variable(const Entry& entry, Scope& scope) {
  if (entry.kind != Entry::Kind::table)
    entry.refuse_kind("{ min, max, start }; a fixed value belongs in [parameters]");
  const Table table(entry, variable_section());
  Variable variable{entry.name, scope.compile_constant(table["min"].as_formula()),
                    scope.compile_constant(table["max"].as_formula())};
  if (!(variable.min < variable.max && std::isfinite(variable.max - variable.min))) {
    entry.refuse(fmt::format(
        "min = {:g} must be less than max = {:g}. A fixed value belongs in [parameters]",
        variable.min, variable.max));
  }
  const bool spans_decades = variable.min > 0 && variable.max >= 100 * variable.min;
  variable.logarithmic = table.text_or("scale", spans_decades ? "log" : "linear") == "log";
  if (variable.logarithmic && variable.min <= 0)
    table["scale"].refuse("a log scale needs min > 0. Raise min, or remove the scale");
  const Entry* start = table.find("start");
  const double middle = variable.logarithmic ? std::sqrt(variable.min * variable.max)
                                             : (variable.min + variable.max) / 2;
  variable.start = start != nullptr ? scope.compile_constant(start->as_formula()) : middle;
  // `eval --set` may look outside the bounds; `run` checks again.
  if (start != nullptr && !start->origin.file.empty() &&
      (variable.start < variable.min || variable.start > variable.max)) {
    start->refuse(fmt::format("{:g} is outside the bounds. Choose a start from {:g} to {:g}",
                              variable.start, variable.min, variable.max));
  }
  return variable;
}

}  // namespace fluxmap::study
