#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "study/json.h"
#include "study/report/run_folder.h"

namespace fluxmap::app {
namespace {

void print_step(const Step& step) {
  if (step.failure.empty()) {
    fmt::print(stderr, "fine {:>3}  cost {:<12.6g}  violation {:<7.1e}  step {:<7.1e}  {:.2f} s\n",
               step.number, step.cost, step.violation, step.length, step.seconds);
  } else {
    fmt::print(stderr, "fine {:>3}  failed: {}\n", step.number, step.failure);
  }
}

void print_result(const Result& result, const std::vector<Variable>& variables) {
  fmt::print("{}: {}\n", to_string(result.status), result.reason);
  if (!result.design.empty()) {
    fmt::print("Cost {:.6g}, {}\nDesign\n", result.cost,
               result.feasible ? "feasible" : "not feasible");
    std::vector<TextRow> rows;
    for (std::size_t index = 0; index < variables.size(); ++index) {
      const Variable& variable = variables[index];
      const double value = result.design[index];
      rows.push_back({variable.name, fmt::format("{:.6g}", value),
                      variable.is_at_bound(value) ? "at its bound" : ""});
    }
    print_table(rows, "  ");
    fmt::print("Outputs\n");
    print_outputs(result.outputs);
  }
  std::vector<TextRow> rows;
  for (const ConstraintState& state : result.constraints)
    rows.push_back({state.text, margin_of(state, result.tolerance)});
  if (!rows.empty()) fmt::print("Constraints\n");
  print_table(rows, "  ");
  if (result.derived) fmt::print("{}\n", result.derived->summary);
  std::vector<std::string> counts;
  for (const auto& [level, count] : result.evaluations)
    counts.push_back(fmt::format("{} {}", count, level));
  fmt::print("Evaluations: {}, in {:.3g} s\n", fmt::join(counts, ", "), result.seconds);
}

}  // namespace

Exit run(const Arguments& arguments) {
  const study::Case study = arguments.load_case();
  Options options = arguments.options_for(study);
  options.on_step = print_step;
  const Problem problem = study.problem(arguments.levels);
  arguments.prepare_out();
  Result result = optimize(problem, options);
  print_warnings(result.warnings);
  if (!arguments.out.empty()) study::write_run_folder(arguments.out, study, problem, result);
  if (arguments.json) {
    fmt::print("{}", study::to_text(study::to_json(result, study.variables())));
    if (result.status != Status::converged)
      fmt::print(stderr, "{}: {}\n", to_string(result.status), result.reason);
  } else {
    print_result(result, study.variables());
    if (!arguments.out.empty())
      fmt::print("Report: {}\n", (std::filesystem::path(arguments.out) / "report.html").string());
  }
  if (result.status == Status::failed) return Exit::simulator_failed;
  return result.status == Status::converged ? Exit::success : Exit::not_reached;
}

}  // namespace fluxmap::app
