#include "tests/published/published_problem.h"

#include <fmt/format.h>

#include <bit>
#include <random>

#include "study/input/toml_text.h"
#include "tests/support/folder.h"

namespace fluxmap::test {
namespace {

constexpr double stated_accuracy = 1e-3;
/// What a `command` assumes when it states its accuracy.
constexpr double jitter = stated_accuracy / 10;

double from_minus_to_plus_one(std::mt19937_64& random) {
  return static_cast<double>(random() >> 11U) * 0x1p-52 - 1;
}

std::string output_name(std::size_t index) { return index == 0 ? "f" : fmt::format("c{}", index); }

std::vector<Variable> variables_of(const study::ConfigNode& entry) {
  const study::ConfigNode* start = entry.find("start");
  std::vector<Variable> variables((start != nullptr ? start : entry.find("min"))->items.size());
  for (std::size_t index = 0; index < variables.size(); ++index) {
    const auto bound = [&](const char* key) {
      const std::vector<study::ConfigNode> all = entry.find(key)->one_or_many();
      return all[index % all.size()].number;
    };
    // The scale and the middle are those that a case file would get.
    Variable& variable =
        variables[index] = {fmt::format("x{}", index + 1), bound("min"), bound("max")};
    variable.logarithmic = variable.min > 0 && variable.max >= 100 * variable.min;
    variable.start = variable.logarithmic ? std::sqrt(variable.min * variable.max)
                                          : (variable.min + variable.max) / 2;
    if (start != nullptr) variable.start = start->items[index].number;
  }
  return variables;
}

}  // namespace

class PublishedProblem::TestedModel : public Model {
 public:
  TestedModel(const PublishedProblem& problem, Mode mode, bool is_coarse, unsigned seed)
      : problem_(&problem), mode_(mode), is_coarse_(is_coarse), seed_(seed) {}

  Evaluation evaluate(std::span<const double> design, const Request& request) override {
    const bool is_published = is_coarse_ && problem_->has_own_coarse_model();
    std::vector<Dual> values =
        problem_->evaluate(is_published ? problem_->coarse_ : problem_->fine_, design);
    if (is_coarse_ && !is_published) distort(design, values);
    std::uint64_t place = seed_;
    for (const double value : design) place = 1000003 * place + std::bit_cast<std::uint64_t>(value);
    std::mt19937_64 random(place);
    Evaluation evaluation;
    for (const Dual& value : values) {
      Output& output = evaluation.outputs.emplace_back(
          Output{output_name(evaluation.outputs.size()),
                 {value.val() * (1 + noise() * from_minus_to_plus_one(random))}});
      if (request.gradient) output.gradient = {gradient_of(value, static_cast<int>(design.size()))};
    }
    return evaluation;
  }
  [[nodiscard]] bool offers_gradient() const override { return mode_ == Mode::derivatives; }
  [[nodiscard]] double accuracy() const override {
    return mode_ == Mode::noisy ? stated_accuracy : 0;
  }
  [[nodiscard]] double noise() const override { return mode_ == Mode::noisy ? jitter : 0; }

 private:
  /// Each output is off by a factor within 20 %, and by a power within 0.2 of each variable.
  void distort(std::span<const double> design, std::vector<Dual>& values) const {
    std::mt19937_64 random(seed_);
    const auto count = static_cast<int>(design.size());
    for (Dual& value : values) {
      value *= 1 + 0.2 * from_minus_to_plus_one(random);
      for (int axis = 0; axis < count; ++axis) {
        const Variable& variable = problem_->variables[axis];
        const Dual share =
            (Dual(count, axis, design[axis]) - variable.min) / (variable.max - variable.min);
        value *= pow(0.5 + share, 0.2 * from_minus_to_plus_one(random));
      }
    }
  }

  const PublishedProblem* problem_;
  Mode mode_;
  bool is_coarse_;
  unsigned seed_;
};

PublishedProblem::PublishedProblem(const study::ConfigNode& entry)
    : name(entry.name), variables(variables_of(entry)), optimum(entry.find("optimum")->number) {
  const auto items_of = [&](const char* key) {
    const study::ConfigNode* found = entry.find(key);
    if (found == nullptr) return std::vector<study::ConfigNode>();
    return found->kind == study::ConfigNode::Kind::text ? std::vector{*found} : found->items;
  };
  Scope scope(tape_);
  GoalNames names{.outputs = {{"f"}}};
  for (const Variable& variable : variables) {
    const Slot slot = inputs_.emplace_back(tape_.input(Stage::design));
    scope.define(names.variables.emplace_back(variable.name), {}, [slot] { return Slots{slot}; });
  }
  for (const study::ConfigNode& part : items_of("let")) scope.define(part.name, part.as_formula());
  fine_.push_back(scope.compile_input(entry.find("minimize")->as_formula()));
  GoalText goal{.objective = parse_formula("f", {})};
  for (const study::ConfigNode& constraint : items_of("subject_to")) {
    const std::size_t place = constraint.text.find_first_of("<>=");
    const char relation = constraint.text[place];
    limits.push_back({static_cast<int>(relation == '<') - static_cast<int>(relation == '>'),
                      std::stod(constraint.text.substr(place + 2))});
    names.outputs.push_back({output_name(fine_.size())});
    fine_.push_back(scope.compile_input(parse_formula(constraint.text.substr(0, place), {})));
    const std::string text = names.outputs.back().name + " " + constraint.text.substr(place);
    goal.constraints.emplace_back(text, parse_comparison(text, {}));
  }
  for (const study::ConfigNode& output : items_of("coarse"))
    coarse_.push_back(scope.compile_input(output.as_formula()));
  goal_ = std::make_shared<Goal>(goal, names);
}

std::vector<PublishedProblem> PublishedProblem::all() {
  const std::string file = source("tests/published/problems.toml");
  const study::ConfigNode document = study::parse_toml(contents_of(file), file);
  return {document.items.begin(), document.items.end()};
}

std::vector<Dual> PublishedProblem::evaluate(const Slots& slots,
                                             std::span<const double> design) const {
  Values values = tape_.blank_values();
  const auto count = static_cast<int>(design.size());
  for (int axis = 0; axis < count; ++axis) values[inputs_[axis]] = Dual(count, axis, design[axis]);
  tape_.run(Stage::design, values);
  std::vector<Dual> results;
  for (const Slot slot : slots) results.push_back(values[slot]);
  return results;
}

Problem PublishedProblem::problem(Mode mode, int levels, unsigned seed) const {
  Problem result{
      variables, {{"fine", std::make_shared<TestedModel>(*this, mode, false, seed)}}, goal_};
  if (levels == 2)
    result.levels.push_back(
        {"coarse", std::make_shared<TestedModel>(*this, Mode::derivatives, true, seed)});
  return result;
}

}  // namespace fluxmap::test
