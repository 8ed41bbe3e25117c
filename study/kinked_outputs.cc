#include "study/kinked_outputs.h"

#include <algorithm>
#include <map>

#include "study/grid.h"

namespace fluxmap::study {
namespace {

const ConfigNode* member_at(const ConfigNode& model, const char* table, const std::string& name) {
  return model.find(table) != nullptr ? model.find(table)->find(name) : nullptr;
}

class Inliner {
 public:
  Inliner(const std::vector<const ConfigNode*>& levels, const GoalNames& names)
      : levels_(&levels), names_(&names) {}

  /// The formula of an output that is to be inlined.
  const std::optional<Formula>& formula_of(const std::string& output) {
    if (const auto known = formulas_.find(output); known != formulas_.end()) return known->second;
    std::optional<Formula>& result = formulas_[output];
    const ConfigNode* finest = member_at(*levels_->front(), "outputs", output);
    if (finest == nullptr || finest->kind != ConfigNode::Kind::text) return result;
    const Formula formula = finest->as_formula();
    const bool is_shared = std::ranges::all_of(*levels_, [&](const ConfigNode* level) {
      const ConfigNode* own = member_at(*level, "outputs", output);
      return own != nullptr && own->as_formula().root == formula.root;
    });
    // Lists of different lengths combine within one point of a sweep, but not in the goal.
    const auto count =
        std::ranges::find(names_->outputs, output, &GoalNames::OutputName::name)->count;
    const bool mixes_lengths = contains(formula.root, [&](const Expression& part) {
      const auto used = std::ranges::find(names_->outputs, part.text, &GoalNames::OutputName::name);
      return used != names_->outputs.end() && used->count != count;
    });
    if (is_shared && !mixes_lengths && is_open_to_goal(formula.root) && has_kink(formula.root))
      result = formula;
    return result;
  }

 private:
  [[nodiscard]] bool is_output(const std::string& name) const {
    return std::ranges::count(names_->outputs, name, &GoalNames::OutputName::name) > 0;
  }

  /// Whether the goal gives it the value that every level gives it.
  [[nodiscard]] bool is_open_to_goal(const Expression& expression) const {
    if (expression.kind == Expression::Kind::number) return true;
    const std::string& name = expression.text;
    if (expression.kind == Expression::Kind::call) {
      const auto operation = std::ranges::find(operations(), name, &Operation::name);
      return operation != operations().end() &&
             std::ssize(expression.arguments) >= operation->arity &&
             std::ranges::all_of(expression.arguments,
                                 [&](const Expression& part) { return is_open_to_goal(part); });
    }
    const bool is_everywhere = std::ranges::all_of(*levels_, [&](const ConfigNode* level) {
      if (is_output(name)) return member_at(*level, "outputs", name) != nullptr;
      return member_at(*level, "parameters", name) == nullptr &&
             std::ranges::count(names_set_by_grid(*level), name, &ConfigNode::name) == 0;
    });
    const auto parameter =
        std::ranges::find(names_->parameters, name, [](const auto& entry) { return entry.first; });
    return is_everywhere && !name.starts_with('@') &&
           (parameter == names_->parameters.end() || is_open_to_goal(parameter->second.root));
  }

  bool has_kink(const Expression& expression) {
    const std::string& name = expression.text;
    if (expression.kind == Expression::Kind::name) return is_output(name) && formula_of(name);
    return name == "max" || name == "min" || name == "abs" ||
           std::ranges::any_of(expression.arguments,
                               [&](const Expression& part) { return has_kink(part); });
  }

  const std::vector<const ConfigNode*>* levels_;
  const GoalNames* names_;
  std::map<std::string, std::optional<Formula>> formulas_;
};

}  // namespace

void inline_kinked_outputs(const std::vector<const ConfigNode*>& levels, GoalNames& names) {
  const GoalNames before = names;
  Inliner inliner(levels, before);
  std::erase_if(names.outputs, [&](const GoalNames::OutputName& output) {
    const std::optional<Formula>& formula = inliner.formula_of(output.name);
    if (formula) names.parameters.emplace_back(output.name, *formula);
    return formula.has_value();
  });
}

}  // namespace fluxmap::study
