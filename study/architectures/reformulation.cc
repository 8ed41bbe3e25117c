#include "study/architectures/reformulation.h"

#include <fmt/format.h>

#include <algorithm>

#include "study/input/solve_text.h"
#include "study/models/coupled/states.h"

namespace fluxmap::study {
namespace {

ConfigNode& member_of(ConfigNode& table, const std::string& key,
                      ConfigNode::Kind kind = ConfigNode::Kind::table) {
  if (table.find(key) == nullptr) table.items.push_back({kind, key, table.origin});
  return *table.find(key);
}

ConfigNode text_for(const ConfigNode& state, std::string name, std::string text) {
  return {.kind = ConfigNode::Kind::text,
          .name = std::move(name),
          .origin = state.origin,
          .text = std::move(text)};
}

void add_constraint(ConfigNode& document, const ConfigNode& state, const std::string& text) {
  if (ConfigNode* goal = document.find("goal"))
    member_of(*goal, "subject_to", ConfigNode::Kind::list)
        .items.push_back(text_for(state, "", text));
}

ConfigNode as_variable(const ConfigNode& state, const std::vector<ConfigNode>& parameters) {
  if (state.find("min") == nullptr || state.find("max") == nullptr)
    state.refuse("this architecture makes the state a variable. Give it a `min` and a `max`");
  ConfigNode start = first_guess(state, parameters);
  start.name = "start";
  return {.name = state.name,
          .origin = state.origin,
          .items = {*state.find("min"), *state.find("max"), start}};
}

void open_in(ConfigNode& level, const ConfigNode& state) {
  ConfigNode* states = is_coupled(level) ? level.find("states") : nullptr;
  const ConfigNode* own = states != nullptr ? states->find(state.name) : nullptr;
  if (own == nullptr || (own->find("residual") == nullptr) != (state.find("residual") == nullptr)) {
    level.refuse(fmt::format(
        "under this architecture every level needs the state '{}', in one form. Add it, or use mdf",
        state.name));
  }
  for (const char* key : {"sweep", "corners", "operating_points"}) {
    if (const ConfigNode* grid = level.find(key); grid != nullptr && !grid->items.empty())
      grid->refuse("the states differ from point to point, so they cannot be variables. Use mdf");
  }
  ConfigNode equation = own->find("residual") != nullptr ? *own->find("residual") : equals_of(*own);
  equation.name = state.name + (own->find("residual") != nullptr ? "_residual" : "_given");
  std::erase_if(states->items, [&](const ConfigNode& other) { return other.name == state.name; });
  member_of(level, "outputs").items.push_back(equation);
}

}  // namespace

std::vector<ConfigNode> promote_states_to_variables(
    ConfigNode& document, const std::function<bool(const ConfigNode&)>& is_chosen) {
  const std::vector<std::string> levels =
      read_levels(document.find("solve"), *document.find("models"));
  const ConfigNode& finest = *document.find("models")->find(levels.front());
  if (!is_coupled(finest) || finest.find("states") == nullptr) {
    document.find("solve")
        ->find("architecture")
        ->refuse(fmt::format(
            "'{}' is no coupled model with states, so there is nothing to restate. Use mdf",
            finest.name));
  }
  std::vector<ConfigNode> chosen;
  std::ranges::copy_if(finest.find("states")->items, std::back_inserter(chosen), is_chosen);
  const std::vector<ConfigNode> parameters = parameters_with_guesses(document);
  for (const ConfigNode& state : chosen) {
    for (const std::string& level : levels) open_in(*document.find("models")->find(level), state);
    member_of(document, "variables").items.push_back(as_variable(state, parameters));
    std::erase_if(member_of(document, "parameters").items,
                  [&](const ConfigNode& guess) { return guess.name == state.name; });
    add_constraint(document, state,
                   state.find("residual") != nullptr ? state.name + "_residual == 0"
                                                     : fmt::format("{0}_given == {0}", state.name));
  }
  return chosen;
}

void add_copies(ConfigNode& document, const std::vector<ConfigNode>& states) {
  for (const ConfigNode& state : states) {
    if (state.find("residual") != nullptr) continue;
    ConfigNode copy = *document.find("variables")->find(state.name);
    copy.name += "_copy";
    document.find("variables")->items.push_back(copy);
    for (const std::string& level : read_levels(document.find("solve"), *document.find("models")))
      member_of(*document.find("models")->find(level), "feeds")
          .items.push_back(text_for(state, state.name, copy.name));
    add_constraint(document, state, copy.name + " == " + state.name);
  }
}

}  // namespace fluxmap::study
