#include "study/commands/comparison.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/problem/goal.h"
#include "core/system/interrupt.h"
#include "core/text/spelling.h"
#include "optimizers/driver/starts.h"
#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {
namespace {

ComparisonRow read_contender(const ConfigNode& entry) {
  using enum Key::Type;
  static const TableSchema published{"",
                                     {{"fine", formula, ""},
                                      {"coarse", formula, ""},
                                      {"equivalent", formula, ""},
                                      {"cost", formula, ""},
                                      {"design", list, ""},
                                      {"most", formula, ""},
                                      {"least", formula, ""},
                                      {"mean", formula, ""},
                                      {"converged", formula, ""}}};
  const Table row(entry, comparison_section());
  ComparisonRow contender{row.text_or("label", row["method"].text), row["method"].text};
  check_method_name(contender.method, row["method"].origin);
  for (const ConfigNode& level : row.items("levels")) contender.levels.push_back(level.as_text());
  for (const ConfigNode& setting : row.items("set"))
    contender.overrides.push_back(parse_override(setting.as_text()));
  if (const ConfigNode* figures = row.find("published"))
    published.check(contender.published = *figures);
  if (const ConfigNode* starts = row.find("starts")) {
    Tape tape;
    Scope scope(tape);
    contender.starts = Inputs(scope).whole_number(*starts, 1, 100'000);
  }
  return contender;
}

}  // namespace

const TableSchema& comparison_section() {
  using enum Key::Type;
  static const TableSchema section{
      "[[comparison]]",
      {{"method", text, "One of `fluxmap list`.", true},
       {"label", text, "The row's name. Default: the method."},
       {"levels", list, "Default: the case's own."},
       {"set", list, "Texts as for `--set`."},
       {"starts", formula, "Run the finest level from so many Sobol points."},
       {"published", table,
        "Any of `fine`, `coarse`, `equivalent`, `cost` and `design` (a "
        "list), shown beside ours. With `starts`: the `most`, `least` and `mean` iterations, and "
        "the per cent `converged`."}}};
  return section;
}

std::vector<ComparisonRow> comparison_rows_of(const ConfigNode& document,
                                              const std::vector<std::string>& methods) {
  std::vector<ComparisonRow> rows;
  if (const ConfigNode* comparison = document.find("comparison")) {
    for (const ConfigNode& entry : comparison->items) rows.push_back(read_contender(entry));
  }
  if (methods.empty())
    return rows.empty() ? comparison_rows_of(document, {"auto", "mm", "asm", "sqp"}) : rows;
  std::vector<ComparisonRow> chosen;
  for (const std::string& method : methods) {
    check_method_name(method, {.key = "--methods"});
    const std::size_t before = chosen.size();
    std::ranges::copy_if(rows, std::back_inserter(chosen), [&](const ComparisonRow& row) {
      return row.method == lower_case(method);
    });
    if (chosen.size() == before) chosen.push_back({method, method});
  }
  return chosen;
}

MultistartSummary run_from_starts(const Case& study, Problem problem, Options options, int starts) {
  options.starts = 1;
  // With a coarse level, every run would begin at its optimum.
  problem.levels.resize(1);
  const double sign = problem.goal->kind() == GoalText::Kind::maximize ? -1 : 1;
  MultistartSummary tally{starts};
  for (const std::vector<double>& start : sobol_designs(study.variables(), starts)) {
    for (std::size_t index = 0; index < start.size(); ++index)
      problem.variables[index].start = start[index];
    const Result result = study.solve(problem, options);
    if (result.is_interrupted) throw Interrupted();
    const long evaluations = result.evaluations.front().second;
    tally.evaluations += evaluations;
    if (result.status != Status::converged) continue;
    tally.iterations.push_back(result.iterations ? *result.iterations : evaluations);
    if (!tally.cost || sign * result.cost < sign * *tally.cost) tally.cost = result.cost;
  }
  return tally;
}

}  // namespace fluxmap::study
