#include <fmt/format.h>

#include <algorithm>

#include "app/commands.h"
#include "app/printing.h"
#include "app/progress.h"
#include "core/text/spelling.h"
#include "study/report/front_table.h"

namespace fluxmap::app {
namespace {

std::string line_of(const Step& step) {
  if (!step.failure.empty())
    return fmt::format("fine {:>3}  failed: {}", step.number, step.failure);
  return fmt::format("fine {:>3}  cost {:<12.6g}  violation {:<7.1e}  step {:<7.1e}  {}",
                     step.number, step.cost, step.violation, step.length,
                     step.is_recalled ? "from the journal" : fmt::format("{:.2f} s", step.seconds));
}

Result run_with_progress(const Case& study, const Arguments& arguments, Options options) {
  Progress progress;
  long solved = 0;
  options.on_step = [&](const Step& step) {
    progress.say(line_of(step));
    solved += step.is_recalled ? 0 : 1;
    progress.show(
        fmt::format("{} of at most {} evaluations", step.number, step.number + step.most_left),
        solved, step.likely_left);
  };
  return study.run({options, arguments.levels, arguments.out,
                    [&](const std::string& warning) { progress.say("warning: " + warning); }});
}

void refuse_idle_flags(const Arguments& arguments, const Options& options) {
  const std::vector<MethodName> methods = method_names();
  const auto method = std::ranges::find(methods, lower_case(options.method), &MethodName::name);
  if (method == methods.end() || method->is_descent) return;
  for (const std::string key : {"metric", "step"}) {
    if (!arguments.solve_keys.contains(key)) continue;
    throw InputError(
        {.key = "--" + key},
        options.method + " makes no use of it. Add a descent method, as in --method newton");
  }
}

void print_front(const Result& result, const std::vector<Variable>& variables) {
  fmt::print("Front\n");
  print_table(study::front_table(result, variables,
                                 [](double value) { return fmt::format("{:.6g}", value); }),
              "  ");
}

void print_counts(const Result& result) {
  std::vector<std::string> counts;
  for (const auto& [level, count] : result.evaluations)
    counts.push_back(fmt::format("{} {}", count, level));
  if (result.recalled > 0) counts.front() += fmt::format(" ({} from the journal)", result.recalled);
  if (result.iterations) fmt::print("Iterations: {}\n", *result.iterations);
  fmt::print("Evaluations: {}, in {:.3g} s\n", fmt::join(counts, ", "), result.seconds);
  counts.clear();
  for (const auto& [discipline, count] : result.disciplines)
    counts.push_back(fmt::format("{} {}", count, discipline));
  if (!counts.empty()) fmt::print("Solves of disciplines: {}\n", fmt::join(counts, ", "));
}

void print_result(const Case& study, const Result& result) {
  const std::vector<Variable>& variables = study.variables();
  fmt::print("{}: {}\n", to_string(result.status), result.reason);
  if (!result.front.empty()) {
    print_front(result, variables);
    return print_counts(result);
  }
  if (!result.design.empty()) {
    fmt::print("Cost {:.6g}, {}\nDesign\n", result.cost,
               result.feasible ? "feasible" : "not feasible");
    std::vector<TextRow> rows;
    for (std::size_t index = 0; index < variables.size(); ++index) {
      const Variable& variable = variables[index];
      const double value = result.design[index];
      rows.push_back(
          {variable.name,
           fmt::format("{:.6g}{}{}", value, variable.unit.empty() ? "" : " ", variable.unit),
           variable.is_at_bound(value) ? "at its bound" : ""});
    }
    print_table(rows, "  ");
    fmt::print("Outputs\n");
    print_outputs(study, "", result.outputs);
  }
  std::vector<TextRow> rows;
  for (const ConstraintState& state : result.constraints)
    rows.push_back({state.text, margin_of(state, result.tolerance)});
  if (!rows.empty()) fmt::print("Constraints\n");
  print_table(rows, "  ");
  if (result.derived) fmt::print("{}\n", result.derived->summary);
  print_counts(result);
}

}  // namespace

Exit run(const Arguments& arguments) {
  const Case study = arguments.open_case();
  Options options = arguments.with_flags(study.options());
  if (arguments.starts) options.starts = arguments.starts;
  refuse_idle_flags(arguments, options);
  const Result result = run_with_progress(study, arguments, options);
  print_warnings(result.warnings);
  if (arguments.json) {
    fmt::print("{}", to_json_text(result, study.variables()));
    if (result.status != Status::converged)
      fmt::print(stderr, "{}: {}\n", to_string(result.status), result.reason);
  } else {
    print_result(study, result);
    if (!arguments.out.empty())
      fmt::print("Report: {}\n", (std::filesystem::path(arguments.out) / "report.html").string());
  }
  if (result.status == Status::failed) return Exit::simulator_failed;
  return result.status == Status::converged ? Exit::success : Exit::not_reached;
}

}  // namespace fluxmap::app
