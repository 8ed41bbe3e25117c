#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "study/input/entry.h"

namespace fluxmap::study {

/// The one declaration of a case-file key. It decides what is accepted, and is its line in the
/// reference that `fluxmap keys` prints.
struct Key {
  enum class Type { formula, text, flag, list, table, any };

  std::string name;
  Type type;
  std::string help;
  bool required = false;
  /// If there are any, the text must be one of them.
  std::vector<std::string> choices{};
};

/// The keys of one kind of table.
struct TableSchema {
  std::string title;
  std::vector<Key> keys;

  /// Throws an InputError for an unknown key, a missing one, or a value of the wrong type.
  void check(const ConfigNode& table) const;
  [[nodiscard]] std::string to_markdown() const;
};

/// A table that has passed its section's check.
class Table {
 public:
  Table(const ConfigNode& entry, const TableSchema& section);

  [[nodiscard]] const ConfigNode& entry() const { return *entry_; }
  /// Null if the key is not given.
  [[nodiscard]] const ConfigNode* find(std::string_view key) const;
  /// A required key.
  [[nodiscard]] const ConfigNode& operator[](std::string_view key) const { return *find(key); }
  [[nodiscard]] std::string text_or(std::string_view key, const std::string& otherwise) const;
  [[nodiscard]] bool is_set(std::string_view flag) const;
  /// The members of the table, or the items of the list, under `key`; none if it is not given.
  [[nodiscard]] const std::vector<ConfigNode>& items(std::string_view key) const;
  /// Which of several keys that exclude one another is given, if any.
  [[nodiscard]] const ConfigNode* at_most_one_of(const std::vector<std::string>& keys) const;
  [[nodiscard]] const ConfigNode& one_of(const std::vector<std::string>& keys) const;

 private:
  const ConfigNode* entry_;
  const TableSchema* section_;
};

}  // namespace fluxmap::study
