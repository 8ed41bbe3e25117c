#include "study/sweep_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "core/system/interrupt.h"
#include "study/input/goal_text.h"

namespace fluxmap::study {
namespace {

/// A sum grows with the points, and an index or a list of targets says nothing of what lies between
/// them.
bool has_meaning_between_points(const GoalText& goal, const GoalNames& names) {
  const auto counts_points = [&](const Formula& formula) {
    return contains(formula.root, [&](const Expression& part) {
      return part.kind == Expression::Kind::call &&
             (part.text == "sum" ||
              (part.text == "[]" &&
               std::ranges::count(names.operating_points, part.arguments[1].text) == 0));
    });
  };
  return !counts_points(goal.objective) &&
         std::ranges::none_of(goal.targets,
                              [](const auto& target) { return target.values.size() > 1; }) &&
         std::ranges::none_of(goal.constraints, [&](const auto& constraint) {
           return counts_points(constraint.second.left) || counts_points(constraint.second.right);
         });
}

/// Two points from 0 to 1 are a switch, which has no states between them.
bool is_switch(const ConfigNode& sweep, int points) {
  const auto is_at = [&](const char* key, double value) {
    return sweep.find(key)->kind == ConfigNode::Kind::number && sweep.find(key)->number == value;
  };
  return points == 2 &&
         ((is_at("from", 0) && is_at("to", 1)) || (is_at("from", 1) && is_at("to", 0)));
}

/// Each output's values at each corner and operating point: those of the sweep, and then those
/// between.
std::vector<Dual> joined_values(const Goal& goal, const Result& result, const Evaluation& between,
                                std::ptrdiff_t operating_points) {
  std::vector<Dual> values;
  for (const GoalNames::OutputName& wanted : goal.simulated()) {
    const Output& own = *std::ranges::find(result.outputs, wanted.name, &Output::name);
    const std::vector<double>& all = between.find(wanted.name)->values;
    const auto added = std::ssize(all) / goal.corners() / operating_points;
    auto more = all.begin();
    for (int corner = 0; corner < goal.corners(); ++corner) {
      const std::vector<double>& first = own.by_corner.empty() ? own.values : own.by_corner[corner];
      const auto share = std::ssize(first) / operating_points;
      for (auto next = first.begin(); next != first.end(); next += share, more += added) {
        values.insert(values.end(), next, next + share);
        values.insert(values.end(), more, more + added);
      }
    }
  }
  return values;
}

/// Empty if the goal holds.
std::string shortfall_of(const Goal& goal, const Result& result, const std::vector<Dual>& values) {
  const Goal::Response response =
      goal.respond(std::vector<Dual>(result.design.begin(), result.design.end()), values);
  // The points between are solved on meshes of their own, each with its own error.
  double worst = 3 * result.tolerance;
  std::string text;
  for (std::size_t index = 0; index < goal.constraints().size(); ++index) {
    const Goal::Constraint& constraint = goal.constraints()[index];
    const double row = response.rows[goal.objective_row_count() + index].val();
    const double size = constraint.limit.value_or(response.sizes[index]);
    const double violation = (constraint.equality ? std::abs(row) : row) / (size > 0 ? size : 1);
    if (violation <= worst) continue;
    worst = violation;
    text = fmt::format("\"{}\" is missed by {:.3g} %",
                       constraint.text.substr(0, constraint.text.rfind(" [")), 100 * violation);
  }
  std::vector<double> plain;
  plain.reserve(values.size());
  for (const Dual& value : values) plain.push_back(value.val());
  const double cost = goal.cost(result.design, plain);
  const double loss =
      goal.kind() == GoalText::Kind::maximize ? result.cost - cost : cost - result.cost;
  const double allowed = std::max(0.01, 3 * result.tolerance) * std::abs(result.cost) +
                         (goal.kind() == GoalText::Kind::match ? 3 * result.tolerance : 1e-12);
  if (text.empty() && loss > allowed)
    text = fmt::format("the cost is {:.6g}, not {:.6g}", cost, result.cost);
  return text;
}

void count_verification(Result& result, int solves) {
  if (result.evaluations.back().first != "verify") result.evaluations.emplace_back("verify", 0);
  result.evaluations.back().second += solves;
  result.equivalent_evaluations += solves;
}

std::string check_sweep(const Case& study, const CaseModel& finest, const Override& change,
                        const GoalText& text, GoalNames names, Result& result) {
  CaseSource case_source = study.case_source();
  case_source.overrides.push_back(change);
  const Case moved(case_source.text, case_source.file, case_source.overrides);
  CaseModel& model = *moved.model(finest.name());
  const Evaluation between = model.evaluate(result.design, {});
  count_verification(result, between.solves);
  if (between.failure) return "the model fails: " + *between.failure;
  for (GoalNames::OutputName& output : names.outputs) {
    if (between.find(output.name) == nullptr) continue;
    output.count += static_cast<int>(between.find(output.name)->values.size()) / model.corners();
    output.is_direct = false;
  }
  const Goal goal(text, names);
  const auto operating_points = std::max<std::ptrdiff_t>(1, std::ssize(names.operating_points));
  return shortfall_of(goal, result, joined_values(goal, result, between, operating_points));
}

}  // namespace

void check_between_sweep_points(const Case& study, const CaseModel& finest, const GoalNames& names,
                                Result& result) {
  const GoalText text = read_goals(*study.document().find("goal")).front().goal;
  if (finest.grid().sweeps().empty() || !has_meaning_between_points(text, names)) return;
  const auto started = std::chrono::steady_clock::now();
  const ConfigNode& sweeps = *study.document().find("models")->find(finest.name())->find("sweep");
  for (std::size_t axis = 0; axis < sweeps.items.size(); ++axis) {
    const ConfigNode& sweep = sweeps.items[axis];
    const int points = finest.grid().sweeps()[axis].points;
    if (points < 2 || finest.grid().sweeps()[axis].is_listed || is_switch(sweep, points)) continue;
    std::string fault;
    try {
      fault = check_sweep(study, finest, {sweep.name, std::to_string(points), false, true}, text,
                          names, result);
    } catch (const InputError& error) {
      fault = fmt::format("the goal could not be checked: {}", error.what());
    } catch (const SimulationError& error) {
      fault = error.what();
    } catch (const Interrupted&) {
      result.is_interrupted = true;
      result.status = Status::budget;
      result.reason = "stopped by a signal, during the final check";
      break;
    }
    if (fault.empty()) continue;
    result.warnings.push_back(
        fmt::format("halfway between the {} points of the sweep '{}', {}. Give the sweep more "
                    "points, and run again",
                    points, sweep.name, fault));
  }
  result.seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
}

}  // namespace fluxmap::study
