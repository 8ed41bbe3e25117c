#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/formula/formula.h"

namespace fluxmap::study {

/// A value of a case file, with its place in the file. Tables keep the file's order.
struct ConfigNode {
  enum class Kind { number, text, flag, list, table };

  Kind kind = Kind::table;
  /// Its key, if it stands in a table.
  std::string name{};
  Origin origin{};
  double number = 0;
  std::string text{};
  bool flag = false;
  std::vector<ConfigNode> items{};

  [[nodiscard]] const ConfigNode* find(std::string_view key) const;
  [[nodiscard]] ConfigNode* find(std::string_view key);

  /// Each of these throws an InputError if the entry is of another kind.
  [[nodiscard]] Formula as_formula() const;
  [[nodiscard]] const std::string& as_text() const;
  [[nodiscard]] const std::vector<ConfigNode>& as_table() const;
  [[nodiscard]] const std::vector<ConfigNode>& as_list() const;
  /// A list of `count` items; `shape` shows the user what they are.
  [[nodiscard]] const std::vector<ConfigNode>& as_list(std::size_t count,
                                                       std::string_view shape) const;
  /// A list's items, or else the entry itself.
  [[nodiscard]] std::vector<ConfigNode> one_or_many() const;

  /// Throws an InputError unless its key can stand in a formula.
  void check_name() const;
  [[noreturn]] void refuse(const std::string& cause) const;
  [[noreturn]] void refuse_kind(std::string_view expected) const;
};

/// Lays `over` on top of `base`. Tables are merged key by key, but an empty one clears.
void merge(ConfigNode& base, const ConfigNode& over);

}  // namespace fluxmap::study
