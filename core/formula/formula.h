#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "fluxmap/errors.h"

namespace fluxmap {

/// A node of a parsed formula. An operator is a call whose name is its sign; `a[i]` calls "[]".
struct Expression {
  enum class Kind { number, name, call };

  Kind kind = Kind::number;
  /// The name, or a number as it was typed.
  std::string text{};
  double number = 0;
  std::vector<Expression> arguments{};

  bool operator==(const Expression&) const = default;
};

struct Formula {
  Expression root{};
  Origin origin{};
};

/// `left <= right` or `left == right`; a `>=` is turned round.
struct Comparison {
  Formula left;
  Formula right;
  bool equality = false;
};

Formula parse_formula(std::string_view text, const Origin& origin);
Formula constant_formula(double value, const Origin& origin);
Comparison parse_comparison(std::string_view text, const Origin& origin);

/// Whether some part of the expression passes the test.
bool contains(const Expression& expression, const std::function<bool(const Expression&)>& test);

/// Whether a formula can refer to `text` without quotes.
bool is_plain_name(std::string_view text);

}  // namespace fluxmap
