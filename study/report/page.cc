#include "study/report/page.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/plot/chart.h"
#include "study/commands/comparison.h"
#include "study/commands/expectation.h"
#include "study/report/front_table.h"

namespace fluxmap::study {
namespace {

using Row = std::vector<std::string>;

constexpr std::string_view page_frame = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title>
<style>
body {{ font: 15px/1.45 sans-serif; color: #1c1c1c; background: white; max-width: 75em; margin: 1.5em auto; padding: 0 1em; overflow-wrap: anywhere }}
h1 {{ font-size: 1.5em }} h2 {{ font-size: 1.15em; margin-top: 1.8em }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums }}
th, td {{ padding: 0.2em 1.4em 0.2em 0; text-align: left; border-bottom: 1px solid #ddd }}
figure {{ display: inline-block; margin: 0.5em 0.5em 0.5em 0; vertical-align: top; max-width: 100% }}
figure > svg {{ max-width: 100%; height: auto }} figcaption {{ font-weight: bold }}
.good, .bad {{ padding: 0.6em 1em; border-left: 5px solid #009e73; background: #eaf7f2 }}
.bad {{ border-color: #d55e00; background: #fdf0e6 }}
</style></head><body>
<h1>{0}</h1>
{1}</body></html>
)";

std::string figure_of(double value) { return fmt::format("{:.6g}", value); }

std::string paragraph(const std::string& text, std::string_view style = "") {
  return fmt::format("<p class=\"{}\">{}</p>\n", style, escape_markup(text));
}

/// Nothing if there is no row below the headings.
std::string table_of(const std::vector<Row>& rows) {
  if (rows.size() < 2) return "";
  std::string html = "<table>\n";
  for (const Row& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row)
      html += fmt::format("<{0}>{1}</{0}>", &row == rows.data() ? "th" : "td", escape_markup(cell));
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string captioned(const std::string& caption, const std::string& svg) {
  if (svg.empty()) return "";
  return fmt::format("<figure><figcaption>{}</figcaption>{}</figure>\n", escape_markup(caption),
                     svg);
}

std::string titled(std::string_view title, const std::string& html) {
  return html.empty() ? "" : fmt::format("<section><h2>{}</h2>\n{}</section>\n", title, html);
}

std::string verdict_of(const Result& result) {
  std::string html = paragraph(fmt::format("{}: {}.", to_string(result.status), result.reason),
                               result.status == Status::converged ? "good" : "bad");
  for (const std::string& warning : result.warnings)
    html += paragraph("Warning: " + warning, "bad");
  std::vector<std::string> counts;
  for (const auto& [level, count] : result.evaluations)
    counts.push_back(fmt::format("{} {}", count, level));
  const std::string cost = result.design.empty()
                               ? ""
                               : fmt::format("Cost {:.6g}, {}. ", result.cost,
                                             result.feasible ? "feasible" : "not feasible");
  html += paragraph(fmt::format("{}Method {}, tolerance {:g}. Evaluations: {}, in {:.3g} s.", cost,
                                result.method, result.tolerance, fmt::join(counts, ", "),
                                result.seconds));
  return result.derived ? html + paragraph(result.derived->summary + ".") : html;
}

std::string design_of(const Case& study, const Result& result, const ReportAssets& assets) {
  std::vector<Row> rows{{"Variable", "Start", "Final", "Bounds", ""}};
  for (std::size_t index = 0; index < result.design.size(); ++index) {
    const Variable& variable = study.variables()[index];
    rows.push_back(
        {variable.description.empty() ? variable.name : variable.name + ": " + variable.description,
         figure_of(variable.start), figure_of(result.design[index]),
         fmt::format("{:g} to {:g}{}{}", variable.min, variable.max,
                     variable.unit.empty() ? "" : " ", variable.unit),
         variable.is_at_bound(result.design[index]) ? "at its bound" : ""});
  }
  std::string html = table_of(rows);
  for (std::size_t index = 0; index < assets.final_pictures.size(); ++index) {
    if (index < assets.start_pictures.size())
      html += captioned("Start", assets.start_pictures[index]);
    html += captioned("Final", assets.final_pictures[index]);
  }
  return html;
}

std::string constraints_of(const Result& result) {
  std::vector<Row> rows{{"Constraint", "Margin", "Relaxing it by 1 % gains about"}};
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

Series series_of(const std::string& name, const Output& output) {
  Series series{name};
  for (const double value : output.values)
    series.points.push_back({static_cast<double>(series.points.size() + 1), value});
  return series;
}

std::string outputs_of(const Result& result, const Evaluation& coarse) {
  std::vector<Row> rows{
      {"Output", "Fine model", "Estimated error", "Coarse model", "Coarse is off by"}};
  std::string charts;
  for (const Output& output : result.outputs) {
    const Output* rough = coarse.find(output.name);
    const std::string error =
        output.errors.empty() ? "" : fmt::format("{:.1e}", std::ranges::max(output.errors));
    if (output.values.size() > 1) {
      const auto [least, most] = std::ranges::minmax(output.values);
      rows.push_back({output.name, fmt::format("{:.6g} to {:.6g}", least, most), error, "", ""});
      std::vector<Series> lines{series_of("fine", output)};
      if (rough != nullptr) lines.push_back(series_of("coarse", *rough));
      charts += captioned(output.name, line_chart(output.name, {"point of the sweep"}, lines));
      continue;
    }
    const double value = output.values.front();
    Row& row = rows.emplace_back(Row{output.name, figure_of(value), error, "", ""});
    if (rough == nullptr) continue;
    row[3] = figure_of(rough->values.front());
    if (value != 0) row[4] = fmt::format("{:+.2f} %", 100 * (rough->values.front() / value - 1));
  }
  for (Row& row : rows) row.resize(coarse.outputs.empty() ? 3 : 5);
  return table_of(rows) + charts;
}

std::string convergence_of(const Result& result) {
  Series costs{"cost"};
  Series violations{"violation"};
  Series steps{"step"};
  std::vector<Row> failures{{"Failed evaluation", "Cause"}};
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
  std::vector<Row> rows{{"Figure", "Expected", "This run", "Basis", "Source"}};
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
  std::vector<Row> methods{{"Published method", "Fine evaluations", "Cost"}};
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
  return fmt::format(page_frame,
                     escape_markup(study.title().empty() ? study.file().string() : study.title()),
                     verdict_of(result) + titled("Front", front_of(study, result)) +
                         titled("Design", design_of(study, result, assets)) +
                         titled("Constraints", constraints_of(result)) +
                         titled("Outputs at the final design", outputs_of(result, assets.coarse)) +
                         titled("Convergence", path_of(result.path) + convergence_of(result)) +
                         titled("Published and reference figures", published_of(study, result)));
}

}  // namespace fluxmap::study
