#include "study/report/output_chart.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/plot/chart.h"
#include "study/case_model.h"
#include "study/input/goal_text.h"
#include "study/report/labels.h"

namespace fluxmap::study {
namespace {

/// What a list is plotted over. It is cut into curves of `length` entries.
struct Abscissa {
  std::string label;
  std::size_t length;
  bool is_swept;
};

Abscissa abscissa_of(const Case& study, const CaseModel& model, std::size_t count) {
  const Grid& grid = model.grid();
  const std::size_t points = grid.sweep_size();
  if (count != points)
    return {"point of the list", count % points == 0 ? count / points : count, false};
  if (grid.sweeps().empty() || grid.sweeps().back().points < 2 ||
      std::isnan(model.swept_values(study.start(), 0).back())) {
    const bool is_named = grid.operating_points().size() == count;
    return {is_named ? fmt::format("operating point: {}", fmt::join(grid.operating_points(), ", "))
                     : "point of the sweep",
            count, false};
  }
  const Grid::Sweep& fastest = grid.sweeps().back();
  return {with_unit(fastest.name, sweep_label(study, model.name(), fastest.name)),
          static_cast<std::size_t>(fastest.points), true};
}

/// The value of each formula; none if one depends on the design.
std::vector<double> constants_of(const Case& study, std::span<const Formula> formulas) {
  Tape tape;
  Scope scope(tape);
  std::vector<double> values;
  try {
    if (const ConfigNode* parameters = study.document().find("parameters")) {
      for (const ConfigNode& parameter : parameters->items)
        scope.define(parameter.name, parameter.as_formula());
    }
    for (const Formula& formula : formulas) values.push_back(scope.compile_constant(formula));
  } catch (const InputError&) {
    values.clear();
  }
  return values;
}

/// Whether it is the output itself, or its largest or smallest entry.
bool stands_for(const Expression& side, const std::string& output) {
  const bool is_extreme = side.kind == Expression::Kind::call &&
                          (side.text == "max" || side.text == "min") && side.arguments.size() == 1;
  const Expression& name = is_extreme ? side.arguments.front() : side;
  return name.kind == Expression::Kind::name && name.text == output;
}

/// The goal's limits and targets for an output, each with one value or one for each entry.
std::vector<std::pair<std::string, std::vector<double>>> demands_on(const Case& study,
                                                                    const std::string& output) {
  std::vector<std::pair<std::string, std::vector<double>>> demands;
  if (!study.has_goal()) return demands;
  const GoalText goal = read_goals(*study.document().find("goal")).front().goal;
  for (const GoalText::Target& target : goal.targets) {
    if (target.output.root.text == output)
      demands.emplace_back("target", constants_of(study, target.values));
  }
  for (const auto& [text, comparison] : goal.constraints) {
    if (stands_for(comparison.left.root, output))
      demands.emplace_back(text, constants_of(study, {&comparison.right, 1}));
    if (stands_for(comparison.right.root, output))
      demands.emplace_back(text, constants_of(study, {&comparison.left, 1}));
  }
  return demands;
}

}  // namespace

std::string output_chart(const Case& study, const Result& result, const ReportAssets& assets,
                         const Output& output) {
  const CaseModel& model = *study.model(result.evaluations.front().first);
  const std::size_t count = output.values.size();
  const Abscissa abscissa = abscissa_of(study, model, count);
  std::vector<Series> lines;
  const auto add = [&](const std::string& name, std::span<const double> values,
                       std::span<const double> design, bool is_limit) {
    if (values.size() != count && !(is_limit && values.size() == 1)) return;
    Series& line = lines.emplace_back(Series{name, {}, abscissa.length, is_limit});
    for (std::size_t entry = 0; entry < count; ++entry) {
      line.points.push_back({abscissa.is_swept
                                 ? model.swept_values(design, static_cast<int>(entry)).back()
                                 : static_cast<double>(entry % abscissa.length + 1),
                             values[entry % values.size()]});
    }
  };
  add("final", output.values, result.design, false);
  if (const Output* start = assets.start.find(output.name))
    add(assets.is_start_coarse ? "start, coarse" : "start", start->values, study.start(), false);
  if (const Output* rough = assets.coarse.find(output.name))
    add("final, coarse", rough->values, result.design, false);
  for (const auto& [name, values] : demands_on(study, output.name))
    add(name, values, result.design, true);
  return line_chart(output.name,
                    {abscissa.label,
                     with_unit(output.name, {output_label(study, model.name(), output.name).unit})},
                    lines);
}

}  // namespace fluxmap::study
