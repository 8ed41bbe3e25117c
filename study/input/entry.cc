#include "study/input/entry.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace fluxmap::study {

const ConfigNode* ConfigNode::find(std::string_view key) const {
  const auto found = std::ranges::find(items, key, &ConfigNode::name);
  return found == items.end() ? nullptr : &*found;
}

ConfigNode* ConfigNode::find(std::string_view key) {
  const auto found = std::ranges::find(items, key, &ConfigNode::name);
  return found == items.end() ? nullptr : &*found;
}

void ConfigNode::check_name() const {
  if (!is_plain_name(name))
    refuse("a name must start with a letter, and go on with letters, digits or _");
}

void ConfigNode::refuse(const std::string& cause) const { throw InputError(origin, cause); }

void ConfigNode::refuse_kind(std::string_view expected) const {
  constexpr std::array words{"a number", "text", "true or false", "a list", "a table"};
  refuse(fmt::format("expected {}, but found {}", expected, words.at(static_cast<int>(kind))));
}

Formula ConfigNode::as_formula() const {
  if (kind == Kind::number) return constant_formula(number, origin);
  if (kind != Kind::text) refuse_kind("a number, or a formula in quotes");
  return parse_formula(text, origin);
}

const std::string& ConfigNode::as_text() const {
  if (kind != Kind::text) refuse_kind("text in quotes");
  return text;
}

const std::vector<ConfigNode>& ConfigNode::as_table() const {
  if (kind != Kind::table) refuse_kind("a table { key = value }");
  return items;
}

const std::vector<ConfigNode>& ConfigNode::as_list() const {
  if (kind != Kind::list) refuse_kind("a list [a, b]");
  return items;
}

const std::vector<ConfigNode>& ConfigNode::as_list(std::size_t count,
                                                   std::string_view shape) const {
  if (kind != Kind::list) refuse_kind(shape);
  if (items.size() != count)
    refuse(fmt::format("expected {}, but found {} values", shape, items.size()));
  return items;
}

std::vector<ConfigNode> ConfigNode::one_or_many() const {
  return kind == Kind::list ? items : std::vector{*this};
}

void merge(ConfigNode& base, const ConfigNode& over) {
  if (base.kind != ConfigNode::Kind::table || over.kind != ConfigNode::Kind::table ||
      over.items.empty()) {
    base = over;
    return;
  }
  base.name = over.name;
  base.origin = over.origin;
  for (const ConfigNode& item : over.items) {
    if (ConfigNode* existing = base.find(item.name)) {
      merge(*existing, item);
    } else {
      base.items.push_back(item);
    }
  }
}

}  // namespace fluxmap::study
