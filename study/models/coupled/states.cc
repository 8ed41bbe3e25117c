#include "study/models/coupled/states.h"

#include <fmt/format.h>

#include <algorithm>

namespace fluxmap::study {
namespace {

std::vector<ConfigNode> states_in(const ConfigNode& document) {
  std::vector<ConfigNode> states;
  for (const ConfigNode& model : document.find("models")->items) {
    const ConfigNode* table = is_coupled(model) ? model.find("states") : nullptr;
    if (table != nullptr) std::ranges::copy(table->as_table(), std::back_inserter(states));
  }
  return states;
}

const std::vector<ConfigNode>& items_of(const ConfigNode* table, std::string_view key) {
  static const std::vector<ConfigNode> none;
  const ConfigNode* member = table != nullptr ? table->find(key) : nullptr;
  return member != nullptr ? member->items : none;
}

/// Whether an architecture has made this state of the model a variable.
bool has_opened(const ConfigNode& model, const std::string& name) {
  return std::ranges::any_of(items_of(&model, "outputs"), [&](const ConfigNode& output) {
    return output.name == name + "_given" || output.name == name + "_residual";
  });
}

/// Each output of a discipline that another one, or the whole case, has as a parameter.
std::vector<ConfigNode> implied_states(const ConfigNode& model, const ConfigNode& document) {
  const ConfigNode& models = *document.find("models");
  std::vector<ConfigNode> parameters = items_of(&document, "parameters");
  for (const ConfigNode& name : items_of(&model, "disciplines"))
    std::ranges::copy(items_of(models.find(name.text), "parameters"),
                      std::back_inserter(parameters));
  std::vector<ConfigNode> states;
  for (const ConfigNode& name : items_of(&model, "disciplines")) {
    for (const ConfigNode& output : items_of(models.find(name.text), "outputs")) {
      const auto fed = std::ranges::find(parameters, output.name, &ConfigNode::name);
      if (fed == parameters.end()) continue;
      states.push_back({.name = output.name, .origin = output.origin, .items = {*fed}});
      states.back().items.front().name = "start";
    }
  }
  return states;
}

std::string as_text(const ConfigNode& number) {
  return number.kind == ConfigNode::Kind::number ? fmt::format("{}", number.number) : number.text;
}

}  // namespace

const TableSchema& state_section() {
  using enum Key::Type;
  static const TableSchema section{
      "A state: `name = { ... }`",
      {{"equals", formula, "Its value. Default: the result of its own name."},
       {"residual", formula, "In place of `equals`: a formula that the state brings to zero."},
       {"start", formula,
        "The first guess. Default: the parameter of its name, the middle of its bounds, or 0."},
       {"min", formula, "The solver keeps above it. `idf`, `sand` and `aao` need both."},
       {"max", formula, "The solver keeps below it."}}};
  return section;
}

bool is_coupled(const ConfigNode& model) {
  return model.find("kind") != nullptr && model.find("kind")->text == "coupled";
}

bool is_discipline(const std::string& name, const ConfigNode& models) {
  return std::ranges::any_of(models.items, [&](const ConfigNode& model) {
    const ConfigNode* list = is_coupled(model) ? model.find("disciplines") : nullptr;
    return list != nullptr && std::ranges::count(list->items, name, &ConfigNode::text) > 0;
  });
}

void spell_out_states(ConfigNode& document) {
  for (ConfigNode& model : document.find("models")->items) {
    if (!is_coupled(model)) continue;
    for (const ConfigNode& state : implied_states(model, document)) {
      if (std::ranges::count(items_of(&model, "states"), state.name, &ConfigNode::name) > 0 ||
          has_opened(model, state.name))
        continue;
      if (model.find("states") == nullptr)
        model.items.push_back({.name = "states", .origin = model.origin});
      model.find("states")->items.push_back(state);
    }
  }
}

std::set<std::string> names_of_states(const ConfigNode& document) {
  std::set<std::string> names;
  const ConfigNode* variables = document.find("variables");
  for (const ConfigNode& state : states_in(document)) {
    static_cast<void>(Table(state, state_section()).at_most_one_of({"equals", "residual"}));
    state.check_name();
    if (variables != nullptr && variables->find(state.name) != nullptr)
      state.refuse("a variable has this name. Rename one, or make it a variable by --architecture");
    names.insert(state.name);
  }
  // A case that an architecture has restated may be saved, and read again.
  for (const ConfigNode& model : document.find("models")->items) {
    for (const ConfigNode& variable : items_of(&document, "variables")) {
      if (is_coupled(model) && has_opened(model, variable.name)) names.insert(variable.name);
    }
  }
  return names;
}

ConfigNode equals_of(const ConfigNode& state) {
  if (const ConfigNode* equals = state.find("equals")) return *equals;
  return {
      .kind = ConfigNode::Kind::text, .origin = state.origin, .text = "result(" + state.name + ")"};
}

ConfigNode first_guess(const ConfigNode& state, const std::vector<ConfigNode>& parameters) {
  const auto parameter = std::ranges::find(parameters, state.name, &ConfigNode::name);
  ConfigNode guess{.kind = ConfigNode::Kind::text, .origin = state.origin, .text = "0"};
  if (const ConfigNode* start = state.find("start")) {
    guess = *start;
  } else if (parameter != parameters.end()) {
    guess = *parameter;
  } else if (state.find("min") != nullptr && state.find("max") != nullptr) {
    guess.text =
        fmt::format("(({}) + ({}))/2", as_text(*state.find("min")), as_text(*state.find("max")));
  }
  guess.name = state.name;
  return guess;
}

std::vector<ConfigNode> parameters_with_guesses(const ConfigNode& document) {
  const ConfigNode* table = document.find("parameters");
  std::vector<ConfigNode> parameters = table != nullptr ? table->items : std::vector<ConfigNode>();
  for (const ConfigNode& state : states_in(document)) {
    if (std::ranges::count(parameters, state.name, &ConfigNode::name) == 0)
      parameters.push_back(first_guess(state, {}));
  }
  return parameters;
}

}  // namespace fluxmap::study
