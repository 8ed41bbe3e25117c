#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/problem/goal.h"
#include "optimizers/optimize.h"

namespace fluxmap::test {

using Numbers = std::vector<Dual>;
using Physics = std::function<Numbers(const Numbers&)>;

/// A model with the outputs y0, y1, ... that counts its own evaluations.
class TestModel : public Model {
 public:
  TestModel(Physics physics, bool offers_gradient)
      : physics_(std::move(physics)), offers_gradient_(offers_gradient) {}

  Evaluation evaluate(std::span<const double> design, const Request& request) override {
    designs.emplace_back(design.begin(), design.end());
    const auto count = static_cast<int>(design.size());
    Numbers variables;
    for (int index = 0; index < count; ++index)
      variables.push_back(request.gradient ? Dual(count, index, design[index])
                                           : Dual(design[index]));
    Evaluation evaluation;
    for (const Dual& value : physics_(variables)) {
      evaluation.outputs.push_back(
          {"y" + std::to_string(evaluation.outputs.size()), {value.val()}});
      if (request.gradient) evaluation.outputs.back().gradient = {gradient_of(value, count)};
    }
    return evaluation;
  }
  [[nodiscard]] bool offers_gradient() const override { return offers_gradient_; }

  std::vector<std::vector<double>> designs;

 private:
  Physics physics_;
  bool offers_gradient_;
};

/// Variables x0, x1, ... within the same bounds. With targets it is a match; else y0 is minimised.
struct Sketch {
  int variables = 1;
  int outputs = 1;
  double min = -2;
  double max = 2;
  /// Finest first.
  std::vector<Physics> levels{};
  std::vector<double> targets{};
  std::vector<std::string> constraints{};
  bool fine_has_gradient = true;

  [[nodiscard]] Problem problem() const {
    Problem result;
    GoalNames names;
    for (int index = 0; index < variables; ++index) {
      result.variables.push_back(
          {names.variables.emplace_back("x" + std::to_string(index)), min, max, (min + max) / 2});
    }
    for (int index = 0; index < outputs; ++index)
      names.outputs.push_back({"y" + std::to_string(index)});
    GoalText goal{.kind = targets.empty() ? GoalText::Kind::minimize : GoalText::Kind::match,
                  .objective = parse_formula("y0", {})};
    for (std::size_t index = 0; index < targets.size(); ++index) {
      goal.targets.push_back(
          {parse_formula(names.outputs[index].name, {}), {constant_formula(targets[index], {})}});
    }
    for (const std::string& text : constraints)
      goal.constraints.emplace_back(text, parse_comparison(text, {}));
    result.goal = std::make_shared<Goal>(goal, names);
    for (const Physics& physics : levels) {
      result.levels.push_back(
          {"level" + std::to_string(result.levels.size()),
           std::make_shared<TestModel>(physics, fine_has_gradient || !result.levels.empty())});
    }
    return result;
  }
};

inline const TestModel& model_of(const Problem& problem, int level) {
  return dynamic_cast<const TestModel&>(*problem.levels[level].model);
}

inline double largest_miss(const std::vector<double>& design, const std::vector<double>& optimum) {
  double miss = 0;
  for (std::size_t index = 0; index < optimum.size(); ++index)
    miss = std::max(miss, std::abs(design.at(index) - optimum[index]));
  return miss;
}

}  // namespace fluxmap::test
