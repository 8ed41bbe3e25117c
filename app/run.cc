#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "core/text_file.h"
#include "fem/ranks.h"
#include "study/json.h"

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
      const bool on_bound = std::min(value - variable.min, variable.max - value) <=
                            1e-9 * (variable.max - variable.min);
      rows.push_back({variable.name, fmt::format("{:.6g}", value), on_bound ? "at its bound" : ""});
    }
    print_table(rows, "  ");
    fmt::print("Outputs\n");
    print_outputs(result.outputs);
  }
  std::vector<TextRow> rows;
  for (const ConstraintState& state : result.constraints) {
    const bool is_active = state.satisfied && state.violation >= -result.tolerance;
    rows.push_back(
        {state.text, is_active ? "active"
                               : fmt::format("{} {:.3g} %", state.satisfied ? "room" : "MISSED by",
                                             100 * std::abs(state.violation))});
  }
  if (!rows.empty()) fmt::print("Constraints\n");
  print_table(rows, "  ");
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
  const Result result = optimize(problem, options);
  print_warnings(result.warnings);
  const std::string json = study::to_text(study::to_json(result, study.variables()));
  if (!arguments.out.empty() && fem::is_first_rank())
    write_text_file(std::filesystem::path(arguments.out) / "result.json", json);
  if (arguments.json) {
    fmt::print("{}", json);
    if (result.status != Status::converged)
      fmt::print(stderr, "{}: {}\n", to_string(result.status), result.reason);
  } else {
    print_result(result, study.variables());
  }
  if (result.status == Status::failed) return Exit::simulator_failed;
  return result.status == Status::converged ? Exit::success : Exit::not_reached;
}

}  // namespace fluxmap::app
