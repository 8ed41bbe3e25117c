#include "study/commands/expectation.h"

#include <fmt/format.h>

#include "core/text/spelling.h"
#include "optimizers/optimize.h"
#include "study/inputs.h"

namespace fluxmap::study {
namespace {

using Of = Expectation::Figure::Of;

void check_is_member(const ConfigNode& blamed, const std::string& name, const ConfigNode* table,
                     std::string_view noun) {
  if (table != nullptr && table->find(name) != nullptr) return;
  blamed.refuse(fmt::format(
      "there is no {} '{}'. {}", noun, name,
      suggest(name, table != nullptr ? names_of(table->items) : std::vector<std::string>())));
}

void read_figures(const Table& table, const ConfigNode& document, Scope& scope,
                  Expectation& result) {
  const auto add = [&](Of of, const ConfigNode& entry, const std::string& name,
                       bool is_upper_limit) {
    result.figures.push_back({of, name, {}, is_upper_limit});
    for (const ConfigNode& value : entry.one_or_many())
      result.figures.back().values.push_back(scope.compile_constant(value.as_formula()));
    if (result.is_evaluation && of != Of::output && of != Of::cost)
      entry.refuse("only a run has this. Remove `at`, or this key");
  };
  for (const ConfigNode& output : table.items("outputs"))
    add(Of::output, output, output.name, false);
  for (const ConfigNode& variable : table.items("design")) {
    check_is_member(variable, variable.name, document.find("variables"), "variable");
    add(Of::variable, variable, variable.name, false);
  }
  for (const ConfigNode& column : table.items("path")) add(Of::path, column, column.name, false);
  for (const ConfigNode& column : table.items("front")) add(Of::front, column, column.name, false);
  if (const ConfigNode* cost = table.find("cost")) add(Of::cost, *cost, "cost", false);
  if (const ConfigNode* cost = table.find("cost_at_most")) add(Of::cost, *cost, "cost", true);
  if (const ConfigNode* count = table.find("fine_at_most"))
    add(Of::fine_evaluations, *count, "fine evaluations", true);
  if (const ConfigNode* count = table.find("coarse_at_most"))
    add(Of::coarse_evaluations, *count, "coarse evaluations", true);
  if (result.figures.empty())
    table.entry().refuse(
        "nothing is expected. Give outputs, design, cost, cost_at_most or fine_at_most");
}

}  // namespace

const TableSchema& expectation_section() {
  using enum Key::Type;
  static const TableSchema section{
      "[[expected]]",
      {{"source", text, "Where the figures come from.", true},
       {"standing",
        text,
        "Whether the case is the published problem, that with assumed constants, or one of its "
        "kind.",
        false,
        {"reproduced", "reconstructed", "stand-in"}},
       {"basis",
        text,
        "Whether the figures were published, computed without fluxmap, or are fluxmap's own. "
        "Default `reference`.",
        false,
        {"published", "reference", "own"}},
       {"at", table, "Evaluate with these variables and parameters. Without it, the case is run."},
       {"set", list, "Texts as for `--set`."},
       {"model", text, "The model to evaluate. Default: the finest."},
       {"method", text, "The method of the run."},
       {"levels", list, "The levels of the run."},
       {"max_fine", formula,
        "Ends the run after so many fine evaluations; it then need not have converged."},
       {"outputs", table, R"(`name = value or list`, or `"name[3]" = value` for one entry.)"},
       {"design", table, "`variable = value`, at the end of the run."},
       {"path", table,
        R"(`column = list`: the first rows of the path of `flow`; or `"column[3]" = value`.)"},
       {"front", table, R"(`objective = list` along the front, or `"objective[3]" = value`.)"},
       {"cost", formula, "Of the evaluation, or at the end of the run."},
       {"cost_at_most", formula, "An upper limit instead."},
       {"fine_at_most", formula,
        "An upper limit on the fine evaluations, without the final check."},
       {"coarse_at_most", formula, "An upper limit on those of all other levels together."},
       {"tolerance", formula, "Relative, for each value."},
       {"absolute_tolerance", formula, "Added to the relative one."},
       {"only_shown", flag, "The figures are not comparable: they are shown, and not held to."}}};
  return section;
}

long coarse_evaluations_of(const Result& result, const ConfigNode& document) {
  long total = 0;
  for (const auto& [level, count] : std::span(result.evaluations).subspan(1)) {
    if (level == "coarse" || document.find("models")->find(level) != nullptr) total += count;
  }
  return total;
}

Expectation read_expectation(const ConfigNode& entry, const ConfigNode& document) {
  const Table table(entry, expectation_section());
  Tape tape;
  Scope scope(tape);
  const Inputs constants(scope);
  Expectation result{table.text_or("standing", ""), table.text_or("basis", "reference"),
                     table["source"].text, table.find("at") != nullptr, table.text_or("model", "")};
  if (const ConfigNode* model = table.find("model")) {
    check_is_member(*model, model->text, document.find("models"), "model");
    if (!result.is_evaluation) model->refuse("a run has `levels`. For an evaluation, add at = {}");
  }
  for (const ConfigNode& setting : table.items("at")) {
    result.overrides.push_back(
        {setting.name, fmt::format("{}", scope.compile_constant(setting.as_formula()))});
  }
  for (const ConfigNode& setting : table.items("set"))
    result.overrides.push_back(parse_override(setting.as_text()));
  if (const ConfigNode* method = table.find("method"))
    check_method_name(result.method = method->text, method->origin);
  for (const ConfigNode& level : table.items("levels")) {
    check_is_member(level, result.levels.emplace_back(level.as_text()), document.find("models"),
                    "model");
  }
  if (const ConfigNode* budget = table.find("max_fine"))
    result.max_fine = constants.whole_number(*budget, 1, 100'000'000);
  result.only_shown = table.is_set("only_shown");
  if (const ConfigNode* given = table.find("tolerance"))
    result.tolerance = constants.constant(*given, 0, 1);
  if (const ConfigNode* given = table.find("absolute_tolerance"))
    result.absolute_tolerance = constants.constant(*given, 0, 1e300);
  read_figures(table, document, scope, result);
  for (const Expectation::Figure& figure : result.figures) {
    if (!figure.is_upper_limit && !result.only_shown &&
        result.tolerance + result.absolute_tolerance == 0) {
      entry.refuse("a figure needs a `tolerance` or an `absolute_tolerance`");
    }
  }
  return result;
}

}  // namespace fluxmap::study
