#include "study/report/page.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/plot/chart.h"
#include "core/text/spelling.h"
#include "study/commands/comparison.h"
#include "study/commands/expectation.h"
#include "study/report/front_table.h"
#include "study/report/labels.h"
#include "study/report/output_chart.h"

namespace fluxmap::study {
namespace {

std::string figure_of(double value) { return fmt::format("{:.6g}", value); }

/// Such as "grams = 17.2 g".
std::string cost_text(const Case& study, const Result& result) {
  const ConfigNode* goal = study.document().find("goal");
  for (const char* key : {"minimize", "maximize"}) {
    const ConfigNode* aim = goal != nullptr ? goal->find(key) : nullptr;
    if (aim == nullptr || aim->text.empty() || aim->text.size() > 60) continue;
    return trimmed(fmt::format("{} = {:.6g} {}", aim->text, result.cost,
                               output_label(study, "", aim->text).unit));
  }
  return fmt::format("Cost {:.6g}", result.cost);
}

std::string verdict_of(const Case& study, const Result& result) {
  constexpr std::size_t max_named = 10;
  std::string html = paragraph(fmt::format("{}: {}.", to_string(result.status), result.reason),
                               result.status == Status::converged ? "good" : "bad");
  if (!result.design.empty()) {
    std::vector<std::string> values;
    for (std::size_t index = 0; result.design.size() <= max_named && index < result.design.size();
         ++index) {
      const Variable& variable = study.variables()[index];
      values.push_back(trimmed(
          fmt::format("{} = {:.4g} {}", variable.name, result.design[index], variable.unit)));
    }
    html += paragraph(fmt::format("{}{}{}. The design is {}feasible.", cost_text(study, result),
                                  values.empty() ? "" : ", at ", fmt::join(values, ", "),
                                  result.feasible ? "" : "not "),
                      "lead");
  }
  for (const std::string& warning : result.warnings)
    html += paragraph("Warning: " + warning, "bad");
  return html;
}

std::string effort_of(const Result& result) {
  std::vector<std::string> counts;
  for (const auto& [level, count] : result.evaluations)
    counts.push_back(fmt::format("{} {}", count, level));
  const std::string html = paragraph(
      fmt::format("Method {}, tolerance {:g}. Evaluations: {}, in {:.3g} s.", result.method,
                  result.tolerance, fmt::join(counts, ", "), result.seconds));
  return result.derived ? html + paragraph(result.derived->summary + ".") : html;
}

std::string pictures_of(const ReportAssets& assets) {
  std::string html;
  for (std::size_t index = 0; index < assets.final_pictures.size(); ++index) {
    html += slides_of(assets.final_pictures[index]);
    if (index < assets.start_pictures.size()) html += slides_of(assets.start_pictures[index]);
  }
  return html;
}

std::string design_of(const Case& study, const Result& result) {
  std::vector<TableRow> rows{{"Variable", "Start", "Final", "Bounds", ""}};
  for (std::size_t index = 0; index < result.design.size(); ++index) {
    const Variable& variable = study.variables()[index];
    rows.push_back(
        {variable.description.empty() ? variable.name : variable.name + ": " + variable.description,
         figure_of(variable.start), figure_of(result.design[index]),
         fmt::format("{:g} to {:g}{}{}", variable.min, variable.max,
                     variable.unit.empty() ? "" : " ", variable.unit),
         variable.is_at_bound(result.design[index]) ? "at its bound" : ""});
  }
  return table_of(rows);
}

std::string constraints_of(const Result& result) {
  std::vector<TableRow> rows{{"Constraint", "Margin", "Relaxing it by 1 % gains about"}};
  for (const ConstraintState& state : result.constraints) {
    std::string gain = "not known";
    if (state.gain) {
      gain = *state.gain == 0 ? "nothing"
                              : fmt::format("{:.3g} ({:.2g} % of the cost)", *state.gain,
                                            100 * *state.gain / std::abs(result.cost));
    }
    rows.push_back({state.text, margin_of(state, result.tolerance), gain});
  }
  return table_of(rows);
}

std::string outputs_of(const Case& study, const Result& result, const ReportAssets& assets) {
  const Evaluation& coarse = assets.coarse;
  std::vector<TableRow> rows{
      {"Output", "Fine model", "Estimated error", "Coarse model", "Coarse is off by"}};
  std::string charts;
  for (const Output& output : result.outputs) {
    const Output* rough = coarse.find(output.name);
    const Label label = output_label(study, result.evaluations.front().first, output.name);
    const std::string name =
        with_unit(label.description.empty() ? output.name
                                            : fmt::format("{}: {}", output.name, label.description),
                  {label.unit});
    const std::string error =
        output.errors.empty() ? "" : fmt::format("{:.1e}", std::ranges::max(output.errors));
    if (output.values.size() > 1) {
      const auto [least, most] = std::ranges::minmax(output.values);
      rows.push_back({name, fmt::format("{:.6g} to {:.6g}", least, most), error, "", ""});
      charts +=
          captioned(with_unit(output.name, label), output_chart(study, result, assets, output));
      continue;
    }
    const double value = output.values.front();
    TableRow& row = rows.emplace_back(TableRow{name, figure_of(value), error, "", ""});
    if (rough == nullptr) continue;
    row[3] = figure_of(rough->values.front());
    if (value != 0) row[4] = fmt::format("{:+.2f} %", 100 * (rough->values.front() / value - 1));
  }
  for (TableRow& row : rows) row.resize(coarse.outputs.empty() ? 3 : 5);
  return table_of(rows) + charts;
}

std::string convergence_of(const Result& result) {
  Series costs{"cost"};
  Series violations{"violation"};
  Series steps{"step"};
  std::vector<TableRow> failures{{"Failed evaluation", "Cause"}};
  for (const Step& step : result.history) {
    if (!step.failure.empty()) {
      failures.push_back({std::to_string(step.number), step.failure});
      continue;
    }
    costs.points.push_back({1.0 * step.number, step.cost});
    violations.points.push_back({1.0 * step.number, step.violation});
    steps.points.push_back({1.0 * step.number, step.length});
  }
  return captioned("Cost", line_chart("Cost", {"fine evaluation"}, {costs})) +
         captioned("Worst violation, and step as a share of the range",
                   line_chart("Violation and step", {.x = "fine evaluation", .is_log_y = true},
                              {violations, steps})) +
         table_of(failures);
}

std::string front_of(const Case& study, const Result& result) {
  constexpr std::size_t max_listed = 50;
  std::string html;
  for (std::size_t other = 1; other < result.objectives.size(); ++other) {
    Series front{"front"};
    for (const FrontPoint& point : result.front)
      front.points.push_back({point.objectives[other], point.objectives[0]});
    std::ranges::sort(front.points, {}, &Point::x);
    html += captioned(
        result.objectives[0] + " against " + result.objectives[other],
        line_chart("The front", {result.objectives[other], result.objectives[0]}, {front}));
  }
  return html + table_of(front_table(result, study.variables(), figure_of,
                                     1 + result.front.size() / max_listed));
}

std::string path_of(const Path& path) {
  if (path.rows.empty()) return "";
  std::vector<Series> lines;
  for (std::size_t column = 1; column < path.columns.size(); ++column) {
    Series& line = lines.emplace_back(Series{path.columns[column]});
    for (const std::vector<double>& row : path.rows) line.points.push_back({row[0], row[column]});
  }
  return captioned(
      path.holds_residuals ? "Relative change in each iteration" : "The path",
      line_chart("The path", {.x = path.columns[0], .is_log_y = path.holds_residuals}, lines));
}

std::string our_figure(const Case& study, const Result& result, const Expectation::Figure& figure) {
  if (figure.of == Expectation::Figure::Of::fine_evaluations)
    return std::to_string(result.evaluations.front().second);
  if (figure.of == Expectation::Figure::Of::coarse_evaluations)
    return std::to_string(coarse_evaluations_of(result, study.document()));
  if (result.design.empty()) return "";
  if (figure.of == Expectation::Figure::Of::cost) return figure_of(result.cost);
  if (figure.of == Expectation::Figure::Of::variable) {
    const auto variable = std::ranges::find(study.variables(), figure.name, &Variable::name);
    return figure_of(result.design[variable - study.variables().begin()]);
  }
  if (figure.of != Expectation::Figure::Of::output) return "see above";
  const auto output = std::ranges::find(result.outputs, figure.name, &Output::name);
  return output == result.outputs.end() ? ""
                                        : fmt::format("{:.6g}", fmt::join(output->values, ", "));
}

std::string published_of(const Case& study, const Result& result) {
  std::vector<TableRow> rows{{"Figure", "Expected", "This run", "Basis", "Source"}};
  const ConfigNode* all = study.document().find("expected");
  for (std::size_t index = 0; all != nullptr && index < all->items.size(); ++index) {
    const Expectation expected = read_expectation(all->items[index], study.document());
    // Those of other settings are not of this run.
    if (expected.is_evaluation || !expected.overrides.empty()) continue;
    if (expected.basis == "own" && !expected.method.empty() && expected.method != result.method)
      continue;
    for (const Expectation::Figure& figure : expected.figures) {
      rows.push_back({figure.name,
                      fmt::format("{}{:.6g}", figure.is_upper_limit ? "at most " : "",
                                  fmt::join(figure.values, ", ")),
                      our_figure(study, result, figure), expected.basis, expected.source});
    }
  }
  std::vector<TableRow> methods{{"Published method", "Fine evaluations", "Cost"}};
  for (const ComparisonRow& contender : comparison_rows_of(study.document(), {})) {
    const auto cell = [&](const char* key) {
      const ConfigNode* entry = contender.published.find(key);
      return entry != nullptr ? figure_of(entry->number) : "";
    };
    if (!contender.published.items.empty() && contender.starts == 0)
      methods.push_back({contender.label, cell("fine"), cell("cost")});
  }
  return table_of(rows) + (methods.size() > 1 ? "<br>" : "") + table_of(methods);
}

}  // namespace

std::string report_page(const Case& study, const Result& result, const ReportAssets& assets) {
  return page_of(
      study.title().empty() ? study.file().string() : study.title(),
      verdict_of(study, result) + titled("Front", front_of(study, result)) +
          titled("Design", design_of(study, result)) +
          titled("Constraints", constraints_of(result)) +
          titled("Outputs at the final design", outputs_of(study, result, assets)) +
          titled("Pictures", pictures_of(assets)) +
          titled("Convergence", effort_of(result) + path_of(result.path) + convergence_of(result)) +
          titled("Published and reference figures", published_of(study, result)));
}

}  // namespace fluxmap::study
