#include "study/architectures/reformulation.h"

#include <fmt/format.h>

#include <algorithm>

#include "study/input/solve_text.h"
#include "study/models/coupled/states.h"

namespace fluxmap::study {
namespace {

Entry& member_of(Entry& table, const std::string& key, Entry::Kind kind = Entry::Kind::table) {
  if (table.find(key) == nullptr) table.items.push_back({kind, key, table.origin});
  return *table.find(key);
}

Entry text_for(const Entry& state, std::string name, std::string text) {
  return {.kind = Entry::Kind::text,
          .name = std::move(name),
          .origin = state.origin,
          .text = std::move(text)};
}

void add_constraint(Entry& document, const Entry& state, const std::string& text) {
  if (Entry* goal = document.find("goal"))
    member_of(*goal, "subject_to", Entry::Kind::list).items.push_back(text_for(state, "", text));
}

Entry as_variable(const Entry& state, const std::vector<Entry>& parameters) {
  if (state.find("min") == nullptr || state.find("max") == nullptr)
    state.refuse("this architecture makes the state a variable. Give it a `min` and a `max`");
  Entry start = first_guess(state, parameters);
  start.name = "start";
  return {.name = state.name,
          .origin = state.origin,
          .items = {*state.find("min"), *state.find("max"), start}};
}

void open_in(Entry& level, const Entry& state) {
  Entry* states = is_coupled(level) ? level.find("states") : nullptr;
  const Entry* own = states != nullptr ? states->find(state.name) : nullptr;
  if (own == nullptr || (own->find("residual") == nullptr) != (state.find("residual") == nullptr)) {
    level.refuse(fmt::format(
        "under this architecture every level needs the state '{}', in one form. Add it, or use mdf",
        state.name));
  }
  for (const char* key : {"sweep", "corners"}) {
    if (const Entry* grid = level.find(key); grid != nullptr && !grid->items.empty())
      grid->refuse("the states differ from point to point, so they cannot be variables. Use mdf");
  }
  Entry equation = own->find("residual") != nullptr ? *own->find("residual") : equals_of(*own);
  equation.name = state.name + (own->find("residual") != nullptr ? "_residual" : "_given");
  std::erase_if(states->items, [&](const Entry& other) { return other.name == state.name; });
  member_of(level, "outputs").items.push_back(equation);
}

}  // namespace

std::vector<Entry> open_states(Entry& document,
                               const std::function<bool(const Entry&)>& is_chosen) {
  const std::vector<std::string> levels =
      read_levels(document.find("solve"), *document.find("models"));
  const Entry& finest = *document.find("models")->find(levels.front());
  if (!is_coupled(finest) || finest.find("states") == nullptr) {
    document.find("solve")
        ->find("architecture")
        ->refuse(fmt::format(
            "'{}' is no coupled model with states, so there is nothing to restate. Use mdf",
            finest.name));
  }
  std::vector<Entry> chosen;
  std::ranges::copy_if(finest.find("states")->items, std::back_inserter(chosen), is_chosen);
  const std::vector<Entry> parameters = parameters_with_guesses(document);
  for (const Entry& state : chosen) {
    for (const std::string& level : levels) open_in(*document.find("models")->find(level), state);
    member_of(document, "variables").items.push_back(as_variable(state, parameters));
    std::erase_if(member_of(document, "parameters").items,
                  [&](const Entry& guess) { return guess.name == state.name; });
    add_constraint(document, state,
                   state.find("residual") != nullptr ? state.name + "_residual == 0"
                                                     : fmt::format("{0}_given == {0}", state.name));
  }
  return chosen;
}

void add_copies(Entry& document, const std::vector<Entry>& states) {
  for (const Entry& state : states) {
    if (state.find("residual") != nullptr) continue;
    Entry copy = *document.find("variables")->find(state.name);
    copy.name += "_copy";
    document.find("variables")->items.push_back(copy);
    for (const std::string& level : read_levels(document.find("solve"), *document.find("models")))
      member_of(*document.find("models")->find(level), "feeds")
          .items.push_back(text_for(state, state.name, copy.name));
    add_constraint(document, state, copy.name + " == " + state.name);
  }
}

}  // namespace fluxmap::study
