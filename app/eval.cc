#include <fmt/format.h>

#include <chrono>

#include "app/commands.h"
#include "app/printing.h"
#include "app/progress.h"
#include "study/report/json.h"

namespace fluxmap::app {
namespace {

void print_gradient(const Evaluation& evaluation, const std::vector<Variable>& variables) {
  std::vector<TextRow> rows{{""}};
  for (const Variable& variable : variables) rows.front().push_back(variable.name);
  for (const Output& output : evaluation.outputs) {
    for (std::size_t entry = 0; entry < output.gradient.size(); ++entry) {
      rows.push_back(
          {output.is_list ? fmt::format("{}[{}]", output.name, entry + 1) : output.name});
      for (const double slope : output.gradient[entry])
        rows.back().push_back(fmt::format("{:.6g}", slope));
    }
  }
  fmt::print("Gradient\n");
  print_table(rows, "  ");
}

}  // namespace

Exit eval(const Arguments& arguments) {
  const Case study = arguments.open_case();
  const auto started = std::chrono::steady_clock::now();
  const Evaluation evaluation = [&] {
    const SolveProgress progress;
    return study.evaluate({}, {arguments.model, arguments.gradient, arguments.out});
  }();
  const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  print_warnings(evaluation.warnings);
  if (arguments.json) {
    study::Json json = study::to_json(evaluation, study.variables());
    json["seconds"] = seconds;
    fmt::print("{}", study::to_text(json));
    return Exit::success;
  }
  fmt::print("Outputs of '{}', in {:.3g} s\n",
             arguments.model.empty() ? study.levels().front() : arguments.model, seconds);
  print_outputs(study, arguments.model, evaluation.outputs);
  if (arguments.gradient) print_gradient(evaluation, study.variables());
  return Exit::success;
}

}  // namespace fluxmap::app
