#include "study/input/document.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "core/text/spelling.h"
#include "study/input/toml_text.h"

namespace fluxmap::study {
namespace {

ConfigNode entry_for(const Override& change, const std::string& name) {
  ConfigNode entry{.kind = ConfigNode::Kind::text,
                   .name = name,
                   .origin = {.key = "--set " + change.name},
                   .text = change.value};
  if (change.value == "true" || change.value == "false") {
    entry.kind = ConfigNode::Kind::flag;
    entry.flag = change.value == "true";
  }
  if (change.value.starts_with('[')) {
    entry.kind = ConfigNode::Kind::list;
    entry.text.clear();
    try {
      entry.items = parse_toml("list = " + change.value, "").items.front().items;
    } catch (const InputError&) {
      entry.refuse("write the list as in a case file, such as [1, 2]");
    }
    for (ConfigNode& item : entry.items) item.origin = entry.origin;
  }
  return entry;
}

void put(ConfigNode& table, const ConfigNode& member) {
  static_cast<void>(table.as_table());
  merge(table, {.name = table.name, .origin = table.origin, .items = {member}});
}

void apply_dotted(const Override& change, ConfigNode& document) {
  if (change.name.starts_with("solve.") && document.find("solve") == nullptr)
    put(document, {.name = "solve"});
  ConfigNode* table = &document;
  const std::size_t last_dot = change.name.rfind('.');
  std::istringstream path(change.name.substr(0, last_dot));
  for (std::string key; std::getline(path, key, '.');) {
    ConfigNode* next = table->find(key);
    if (next == nullptr)
      entry_for(change, key)
          .refuse(fmt::format("the case has no table '{}' there. {}", key,
                              suggest(key, names_of(table->items))));
    table = next;
  }
  put(*table, entry_for(change, change.name.substr(last_dot + 1)));
}

void free_parameter(const Override& change, ConfigNode& document) {
  if (document.find("variables") == nullptr) put(document, {.name = "variables"});
  if (document.find("variables")->find(change.name) != nullptr) return;
  ConfigNode* parameters = document.find("parameters");
  if (parameters == nullptr || std::erase_if(parameters->items, [&](const ConfigNode& item) {
                                 return item.name == change.name;
                               }) == 0) {
    entry_for(change, "").refuse("only a parameter of all models can be freed");
  }
  // Nothing is optimised within these bounds.
  put(*document.find("variables"),
      {.name = change.name, .items = {entry_for({"", "-1"}, "min"), entry_for({"", "1"}, "max")}});
}

void inherit(ConfigNode& models, ConfigNode& model, std::vector<std::string>& chain) {
  const ConfigNode* from = model.find("from");
  if (from == nullptr) return;
  ConfigNode* parent = models.find(from->as_text());
  if (parent == nullptr)
    from->refuse(fmt::format("there is no model '{}'. {}", from->text,
                             suggest(from->text, names_of(models.items))));
  chain.push_back(model.name);
  if (std::ranges::count(chain, parent->name) > 0) {
    from->refuse(fmt::format("the models inherit in a cycle: {} -> {}. Remove one `from`",
                             fmt::join(chain, " -> "), parent->name));
  }
  inherit(models, *parent, chain);
  ConfigNode merged = *parent;
  merge(merged, model);
  std::erase_if(merged.items, [](const ConfigNode& item) { return item.name == "from"; });
  model = std::move(merged);
}

}  // namespace

Override parse_override(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || equals == 0) {
    throw InputError({.key = "--set " + text}, "expected name=value, as in --set x1=8.5");
  }
  std::string name = text.substr(0, equals);
  std::erase(name, ' ');
  return {name, text.substr(equals + 1)};
}

void apply(const Override& change, ConfigNode& document) {
  if (change.frees) free_parameter(change, document);
  if (change.name.find('.') != std::string::npos) return apply_dotted(change, document);
  std::vector<std::string> known;
  // Returns the member to be changed, and notes the others for a suggestion.
  const auto look_in = [&](ConfigNode& parent, const char* key) -> ConfigNode* {
    ConfigNode* table = parent.find(key);
    if (table == nullptr) return nullptr;
    std::ranges::move(names_of(table->items), std::back_inserter(known));
    return table->find(change.name);
  };
  if (ConfigNode* variable = look_in(document, "variables"))
    return put(*variable, entry_for(change, "start"));
  std::vector<ConfigNode*> targets{look_in(document, "parameters")};
  const bool is_shared = targets.front() != nullptr;
  if (ConfigNode* models = document.find("models"); models != nullptr && !is_shared) {
    for (ConfigNode& model : models->items) targets.push_back(look_in(model, "parameters"));
  }
  std::erase(targets, nullptr);
  if (targets.empty()) {
    entry_for(change, "")
        .refuse(fmt::format("there is no variable or parameter '{}'. {}", change.name,
                            suggest(change.name, known)));
  }
  for (ConfigNode* target : targets) *target = entry_for(change, change.name);
}

void move_sweep_to_midpoints(const Override& change, ConfigNode& document) {
  const int gaps = std::stoi(change.value) - 1;
  for (ConfigNode& model : document.find("models")->items) {
    ConfigNode* sweep =
        model.find("sweep") != nullptr ? model.find("sweep")->find(change.name) : nullptr;
    if (sweep == nullptr) continue;
    if (sweep->find("values") != nullptr) sweep->refuse("give it a range, as the finest model has");
    const auto text_of = [&](const char* key) {
      const ConfigNode& end = *sweep->find(key);
      return end.kind == ConfigNode::Kind::number ? fmt::format("({})", end.number)
                                                  : "(" + end.text + ")";
    };
    const std::string half = fmt::format("({} - {})/{}", text_of("to"), text_of("from"), 2 * gaps);
    put(*sweep, entry_for({change.name, text_of("from") + " + " + half}, "from"));
    put(*sweep, entry_for({change.name, text_of("to") + " - " + half}, "to"));
    put(*sweep, entry_for({change.name, std::to_string(gaps)}, "points"));
  }
}

void resolve_inheritance(ConfigNode& document) {
  ConfigNode& models = *document.find("models");
  for (ConfigNode& model : models.items) {
    static_cast<void>(model.as_table());
    if (model.name == "verify")
      model.refuse("results count the final check under this name. Rename the model");
    std::vector<std::string> chain;
    inherit(models, model, chain);
  }
}

const TableSchema& output_section() {
  using enum Key::Type;
  static const TableSchema section{"An output as a table",
                                   {{"formula", formula, "Its value.", true},
                                    {"unit", text, "Shown beside its value. It converts nothing."},
                                    {"description", text, "Shown in the report."}}};
  return section;
}

void unwrap_outputs(ConfigNode& document) {
  for (ConfigNode& model : document.find("models")->items) {
    ConfigNode* outputs = model.find("outputs");
    if (outputs == nullptr || outputs->kind != ConfigNode::Kind::table) continue;
    for (ConfigNode& output : outputs->items) {
      if (output.kind != ConfigNode::Kind::table) continue;
      const ConfigNode formula = Table(output, output_section())["formula"];
      output.kind = ConfigNode::Kind::text;
      output.text =
          formula.kind == ConfigNode::Kind::text ? formula.text : fmt::format("{}", formula.number);
    }
  }
}

void spell_out_results(ConfigNode& document) {
  for (ConfigNode& model : document.find("models")->items) {
    const ConfigNode* kind = model.find("kind");
    ConfigNode* outputs = model.find("outputs");
    if (kind == nullptr || kind->text != "command" || outputs == nullptr ||
        outputs->kind != ConfigNode::Kind::list)
      continue;
    outputs->kind = ConfigNode::Kind::table;
    for (ConfigNode& output : outputs->items) {
      if (output.as_text().find('\'') != std::string::npos)
        output.refuse("a name cannot hold a single quote. Rename it");
      output.name = output.text;
      output.text = "result('" + output.name + "')";
    }
  }
}

}  // namespace fluxmap::study
