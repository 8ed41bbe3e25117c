#include "study/input/section.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "core/text/spelling.h"

namespace fluxmap::study {
namespace {

void check_value(const Key& key, const ConfigNode& entry) {
  if (key.type == Key::Type::formula) static_cast<void>(entry.as_formula());
  if (key.type == Key::Type::text) static_cast<void>(entry.as_text());
  if (key.type == Key::Type::list) static_cast<void>(entry.as_list());
  if (key.type == Key::Type::table) static_cast<void>(entry.as_table());
  if (key.type == Key::Type::flag && entry.kind != ConfigNode::Kind::flag)
    entry.refuse_kind("true or false");
  if (!key.choices.empty() && std::ranges::count(key.choices, entry.text) == 0) {
    entry.refuse(fmt::format("'{}' is not one of {}. {}", entry.text, fmt::join(key.choices, ", "),
                             suggest(entry.text, key.choices)));
  }
}

}  // namespace

void TableSchema::check(const ConfigNode& table) const {
  for (const ConfigNode& member : table.as_table()) {
    const auto key = std::ranges::find(keys, member.name, &Key::name);
    if (key == keys.end()) {
      member.refuse(
          fmt::format("unknown key '{}'. {}", member.name, suggest(member.name, names_of(keys))));
    }
    check_value(*key, member);
  }
  for (const Key& key : keys) {
    if (key.required && table.find(key.name) == nullptr) {
      table.refuse(fmt::format("the key '{}' is missing. Add it: {}", key.name, key.help));
    }
  }
}

std::string TableSchema::to_markdown() const {
  constexpr std::array type_names{"number", "text", "true, false", "list", "table", "see right"};
  std::string text = fmt::format("## {}\n\n| Key | Value | Meaning |\n|---|---|---|\n", title);
  for (const Key& key : keys) {
    const std::string value = key.choices.empty()
                                  ? type_names.at(static_cast<int>(key.type))
                                  : fmt::format("`{}`", fmt::join(key.choices, "`, `"));
    text += fmt::format("| `{}`{} | {} | {} |\n", key.name, key.required ? " (required)" : "",
                        value, key.help);
  }
  return text;
}

Table::Table(const ConfigNode& entry, const TableSchema& section)
    : entry_(&entry), section_(&section) {
  section.check(entry);
}

const ConfigNode* Table::find(std::string_view key) const {
  if (std::ranges::count(section_->keys, key, &Key::name) == 0) {
    throw std::logic_error(fmt::format("{} declares no key '{}'", section_->title, key));
  }
  return entry_->find(key);
}

std::string Table::text_or(std::string_view key, const std::string& otherwise) const {
  const ConfigNode* found = find(key);
  return found != nullptr ? found->text : otherwise;
}

bool Table::is_set(std::string_view flag) const {
  const ConfigNode* found = find(flag);
  return found != nullptr && found->flag;
}

const std::vector<ConfigNode>& Table::items(std::string_view key) const {
  static const std::vector<ConfigNode> none;
  const ConfigNode* found = find(key);
  return found != nullptr ? found->items : none;
}

const ConfigNode* Table::at_most_one_of(const std::vector<std::string>& keys) const {
  const ConfigNode* given = nullptr;
  for (const std::string& key : keys) {
    const ConfigNode* found = find(key);
    if (found == nullptr) continue;
    if (given != nullptr)
      found->refuse(fmt::format("'{}' and '{}' exclude each other. Keep one", given->name, key));
    given = found;
  }
  return given;
}

const ConfigNode& Table::one_of(const std::vector<std::string>& keys) const {
  const ConfigNode* given = at_most_one_of(keys);
  if (given == nullptr)
    entry_->refuse(fmt::format("one of these keys is needed: {}", fmt::join(keys, ", ")));
  return *given;
}

}  // namespace fluxmap::study
