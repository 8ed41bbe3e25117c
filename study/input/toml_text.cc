#include "study/input/toml_text.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "study/input/toml_advice.h"

namespace fluxmap::study {
namespace {

constexpr int deepest_table = 20;

ConfigNode convert(const toml::node& node, std::string name, Origin origin, int depth) {
  ConfigNode entry{.name = std::move(name), .origin = std::move(origin)};
  if (depth > deepest_table) entry.refuse("tables and lists are nested too deep");
  const auto add = [&](const toml::node& child, const std::string& key, const std::string& path) {
    const auto line = static_cast<int>(child.source().begin.line);
    entry.items.push_back(convert(child, key, {entry.origin.file, line, path}, depth + 1));
  };
  if (const toml::table* table = node.as_table()) {
    std::vector<std::pair<const toml::key*, const toml::node*>> members;
    for (const auto& [key, value] : *table) members.emplace_back(&key, &value);
    std::ranges::sort(members, [](const auto& a, const auto& b) {
      return a.second->source().begin < b.second->source().begin;
    });
    for (const auto& [key, value] : members) {
      const std::string word(key->str());
      add(*value, word, entry.origin.key.empty() ? word : entry.origin.key + "." + word);
    }
  } else if (const toml::array* array = node.as_array()) {
    entry.kind = ConfigNode::Kind::list;
    for (const toml::node& item : *array) {
      // A named item is easier to find by its name than by its number.
      const auto label =
          item.is_table() ? (*item.as_table())["name"].value<std::string>() : std::nullopt;
      add(item, "",
          fmt::format("{}[{}]", entry.origin.key,
                      label.value_or(std::to_string(entry.items.size() + 1))));
    }
  } else if (node.is_number()) {
    entry.kind = ConfigNode::Kind::number;
    entry.number =
        node.is_integer() ? static_cast<double>(**node.as_integer()) : **node.as_floating_point();
    if (!std::isfinite(entry.number)) entry.refuse("the number must be finite");
  } else if (node.is_string()) {
    entry.kind = ConfigNode::Kind::text;
    entry.text = **node.as_string();
  } else if (node.is_boolean()) {
    entry.kind = ConfigNode::Kind::flag;
    entry.flag = **node.as_boolean();
  } else {
    entry.refuse("a date has no meaning here. Put text in quotes");
  }
  return entry;
}

std::string in_quotes(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') result += '\\';
    const auto byte = static_cast<unsigned char>(letter);
    result += std::iscntrl(byte) != 0 ? fmt::format("\\u{:04X}", byte) : std::string(1, letter);
  }
  return result + '"';
}

std::string key_text(const std::string& key) {
  const auto is_bare = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '-'; };
  return !key.empty() && std::ranges::all_of(key, is_bare) ? key : in_quotes(key);
}

bool is_table(const ConfigNode& entry) { return entry.kind == ConfigNode::Kind::table; }

std::string inline_text(const ConfigNode& entry) {
  if (entry.kind == ConfigNode::Kind::number) return fmt::format("{}", entry.number);
  if (entry.kind == ConfigNode::Kind::text) {
    // Only an output that was a table has items.
    return entry.items.empty() ? in_quotes(entry.text) : inline_text({.items = entry.items});
  }
  if (entry.kind == ConfigNode::Kind::flag) return entry.flag ? "true" : "false";
  std::vector<std::string> parts;
  for (const ConfigNode& item : entry.items) {
    parts.push_back((is_table(entry) ? key_text(item.name) + " = " : "") + inline_text(item));
  }
  if (is_table(entry)) return fmt::format("{{ {} }}", fmt::join(parts, ", "));
  if (std::ranges::any_of(entry.items, is_table))
    return fmt::format("[\n  {},\n]", fmt::join(parts, ",\n  "));
  return fmt::format("[{}]", fmt::join(parts, ", "));
}

void write_table(const ConfigNode& table, const std::string& path, std::string& text) {
  const auto has_heading = [&](const ConfigNode& item) {
    return is_table(item) &&
           (path.empty() || path == "models" || path == "materials" || item.name == "outputs");
  };
  if (!path.empty() && (table.items.empty() || !std::ranges::all_of(table.items, has_heading))) {
    text += "\n[" + path + "]\n";
  }
  for (const ConfigNode& item : table.items) {
    if (!has_heading(item)) text += key_text(item.name) + " = " + inline_text(item) + "\n";
  }
  for (const ConfigNode& item : table.items) {
    if (has_heading(item))
      write_table(item, (path.empty() ? "" : path + ".") + key_text(item.name), text);
  }
}

}  // namespace

ConfigNode parse_toml(std::string_view text, const std::string& file) {
  try {
    return convert(toml::parse(text), "", {file, 1}, 0);
  } catch (const toml::parse_error& error) {
    const auto line = static_cast<int>(error.source().begin.line);
    throw InputError(
        {file, line},
        fmt::format("not valid TOML at column {}: {}. {}", error.source().begin.column,
                    error.description(), advice_for_syntax_error(text, line, error.description())));
  }
}

std::string to_toml(const ConfigNode& document) {
  std::string text;
  write_table(document, "", text);
  return text;
}

}  // namespace fluxmap::study
