#include "core/formula/formula.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <utility>

namespace fluxmap {
namespace {

constexpr std::size_t longest_formula = 20000;
constexpr int deepest_nesting = 200;
constexpr int max_operators = 2000;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool starts_name(char letter) {
  const auto byte = static_cast<unsigned char>(letter);
  return std::isalpha(byte) != 0 || letter == '_' || byte >= 0x80;
}

bool continues_name(char letter) { return starts_name(letter) || is_digit(letter); }

/// Signs that word processors put in the place of the plain ones.
std::string with_plain_signs(std::string_view typed) {
  std::string text(typed);
  for (const auto& [sign, plain] : {std::pair<std::string_view, std::string_view>{"\u2212", "-"},
                                    {"\u2013", "-"},
                                    {"\u00a0", " "},
                                    {"\u00d7", "*"},
                                    {"\u00b7", "*"},
                                    {"\u2260", "!="},
                                    {"\u2264", "<="},
                                    {"\u2265", ">="}}) {
    for (auto at = text.find(sign); at != std::string::npos; at = text.find(sign, at)) {
      text.replace(at, sign.size(), plain);
    }
  }
  return text;
}

class FormulaParser {
 public:
  FormulaParser(std::string_view text, Origin origin) : origin_(std::move(origin)) {
    if (text.size() > longest_formula) {
      throw InputError(origin_, fmt::format("a formula may have {} characters at most. Split it "
                                            "into parameters",
                                            longest_formula));
    }
    text_ = with_plain_signs(text);
  }

  Expression sum() {
    Expression left = product();
    while (peek() == '+' || peek() == '-') {
      const std::string sign(1, text_[position_++]);
      left = binary(sign, std::move(left), product());
    }
    return left;
  }

  bool accept(std::string_view token) {
    peek();
    if (text_.compare(position_, token.size(), token) != 0) return false;
    position_ += token.size();
    return true;
  }

  void expect_end() {
    peek();
    if (position_ < text_.size()) fail("an operator (+ - * / ^) or the end of the formula");
  }

  [[noreturn]] void fail(std::string_view expected) const {
    const std::string place = position_ < text_.size()
                                  ? fmt::format("at character {}", position_ + 1)
                                  : std::string("at the end");
    throw InputError(origin_, fmt::format("expected {} {} of \"{}\"", expected, place, text_));
  }

 private:
  char peek() {
    while (std::isspace(static_cast<unsigned char>(text_[position_])) != 0) ++position_;
    return text_[position_];
  }

  Expression binary(const std::string& sign, Expression left, Expression right) {
    if (++operators_ > max_operators) {
      throw InputError(origin_, fmt::format("a formula may have {} operators at most. Split it "
                                            "into parameters",
                                            max_operators));
    }
    Expression result{.kind = Expression::Kind::call, .text = sign};
    result.arguments.push_back(std::move(left));
    result.arguments.push_back(std::move(right));
    return result;
  }

  Expression product() {
    Expression left = signed_power();
    while (peek() == '*' || peek() == '/') {
      const std::string sign(1, text_[position_++]);
      left = binary(sign, std::move(left), signed_power());
    }
    return left;
  }

  /// As in mathematics, -x^2 is -(x^2) and a^b^c is a^(b^c).
  Expression signed_power() {
    if (++depth_ > deepest_nesting) {
      throw InputError(origin_, fmt::format("a formula may be nested {} deep at most. Split it "
                                            "into parameters",
                                            deepest_nesting));
    }
    Expression result;
    if (accept("-")) {
      result = binary("-", Expression{.text = "0"}, signed_power());
    } else if (accept("+")) {
      result = signed_power();
    } else {
      result = indexed_operand();
      if (accept("^") || accept("**")) result = binary("^", std::move(result), signed_power());
    }
    --depth_;
    return result;
  }

  Expression indexed_operand() {
    Expression result = operand();
    while (accept("[")) {
      result = binary("[]", std::move(result), sum());
      if (!accept("]")) fail("']'");
    }
    return result;
  }

  /// The first argument of `if`. A `>` is turned round.
  Expression condition() {
    Expression left = sum();
    for (const char* sign : {"<=", "<", "==", "!="}) {
      if (accept(sign)) return binary(sign, std::move(left), sum());
    }
    if (accept(">=")) return binary("<=", sum(), std::move(left));
    if (!accept(">")) fail("<, <=, >, >=, == or !=, as in if(a < b, then, else),");
    return binary("<", sum(), std::move(left));
  }

  Expression operand() {
    const char next = peek();
    if (accept("(")) {
      Expression inner = sum();
      if (!accept(")")) fail("')'");
      return inner;
    }
    if (is_digit(next) || next == '.') return number();
    if (next == '\'') return quoted_name();
    if (next == '@') return device_value();
    if (!starts_name(next)) fail("a number, a name or '('");
    return name_or_call();
  }

  Expression number() {
    Expression result;
    const char* begin = text_.data() + position_;
    const auto [end, error] = std::from_chars(begin, text_.data() + text_.size(), result.number);
    if (error != std::errc()) fail("a number between 1e-308 and 1e308");
    result.text.assign(begin, end);
    position_ += result.text.size();
    return result;
  }

  Expression quoted_name() {
    const std::size_t begin = ++position_;
    position_ = std::min(text_.find('\'', begin), text_.size());
    if (position_ == text_.size()) fail("a closing quote");
    return {.kind = Expression::Kind::name, .text = text_.substr(begin, position_++ - begin)};
  }

  /// SPICE's `@m1[vgs]`.
  Expression device_value() {
    const std::size_t begin = position_;
    position_ = std::min(text_.find(']', begin), text_.size());
    if (position_ == text_.size()) fail("']'");
    return {.kind = Expression::Kind::name, .text = text_.substr(begin, ++position_ - begin)};
  }

  Expression name_or_call() {
    const std::size_t begin = position_;
    while (continues_name(text_[position_]) || text_[position_] == '.') ++position_;
    Expression result{.kind = Expression::Kind::name,
                      .text = text_.substr(begin, position_ - begin)};
    if (!accept("(")) return result;
    result.kind = Expression::Kind::call;
    if (accept(")")) return result;
    do {
      const bool is_condition = result.text == "if" && result.arguments.empty();
      result.arguments.push_back(is_condition ? condition() : sum());
    } while (accept(","));
    if (!accept(")")) fail("',' or ')'");
    return result;
  }

  Origin origin_;
  std::string text_;
  std::size_t position_ = 0;
  int depth_ = 0;
  int operators_ = 0;
};

}  // namespace

Formula parse_formula(std::string_view text, const Origin& origin) {
  FormulaParser parser(text, origin);
  Expression root = parser.sum();
  parser.expect_end();
  return {std::move(root), origin};
}

Formula constant_formula(double value, const Origin& origin) {
  return {Expression{.text = fmt::format("{}", value), .number = value}, origin};
}

Comparison parse_comparison(std::string_view text, const Origin& origin) {
  FormulaParser parser(text, origin);
  Comparison result{{parser.sum(), origin}, {}};
  result.equality = parser.accept("==");
  const bool turned = !result.equality && parser.accept(">=");
  if (!result.equality && !turned && !parser.accept("<=")) parser.fail("<=, >= or ==");
  result.right = {parser.sum(), origin};
  parser.expect_end();
  if (turned) std::swap(result.left, result.right);
  return result;
}

bool contains(const Expression& expression, const std::function<bool(const Expression&)>& test) {
  return test(expression) || std::ranges::any_of(expression.arguments, [&](const Expression& part) {
           return contains(part, test);
         });
}

bool is_plain_name(std::string_view text) {
  return !text.empty() && starts_name(text.front()) && std::ranges::all_of(text, continues_name);
}

}  // namespace fluxmap
