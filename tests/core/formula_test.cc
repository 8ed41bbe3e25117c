#include "core/constants.h"
#include "core/formula/scope.h"
#include "core/text/spelling.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

Dual formula_at(const std::string& text, double x = 0) {
  Tape tape;
  Scope scope(tape);
  const Slot input = tape.input(Stage::design);
  scope.define("x", {}, [input] { return Slots{input}; });
  const Slot result = scope.compile_input(parse_formula(text, {"case.toml", 7, "key"}));
  Values values = tape.blank_values();
  values[input] = Dual(1, 0, x);
  tape.run(Stage::design, values);
  return values[result];
}

TEST(Formula, FollowsTheRulesOfArithmetic) {
  EXPECT_EQ(formula_at("1 + 2*3 - 8/4/2").val(), 6);
  EXPECT_EQ(formula_at("-2^2").val(), -4);
  EXPECT_EQ(formula_at("2^3^2").val(), 512);
  EXPECT_EQ(formula_at("2*3**2 + 2^-1").val(), 18.5);
  EXPECT_EQ(formula_at("max(1, .5e1, 3) \u2212 min(2, -1)").val(), 6);
  EXPECT_DOUBLE_EQ(formula_at("mu0/pi").val(), 4e-7);
}

TEST(Formula, KeepsSlopesFiniteAtZeroAndBelow) {
  EXPECT_EQ(formula_at("x^2", -3).dx(0), -6);
  EXPECT_EQ(formula_at("x^1", 0).dx(0), 1);
  EXPECT_EQ(formula_at("sqrt(x^2)", 0).dx(0), 0);
}

TEST(Formula, EveryOperationHasTheSlopeOfItsDifferences) {
  check_property(20, [] {
    const double x = any_between(0.11, 0.39);
    for (const Operation& operation : operations()) {
      const std::string name(operation.name);
      // The branches of `if` have no syntax of their own. The comparisons below pass through both.
      if (name.starts_with('?')) continue;
      std::string text = name + (name == "acosh" ? "(1 + x)" : "(x)");
      if (operation.arity == 2)
        text = is_plain_name(name) ? name + "(x, 1 - x*x)" : "x" + name + "(1 - x*x)";
      if (name.find_first_of("<=") != std::string::npos) text.insert(0, "if(").append(", x*x, -x)");
      const double difference =
          (formula_at(text, x + 1e-6).val() - formula_at(text, x - 1e-6).val()) / 2e-6;
      RC_ASSERT(std::abs(formula_at(text, x).dx(0) - difference) < 1e-7);
    }
  });
}

TEST(Formula, EveryOperationHasTheCurvatureOfItsSlopes) {
  for (const Operation& operation : operations()) {
    const double x = operation.name == "acosh" ? 1.3 : 0.3;
    Tape tape;
    const Slot input = tape.input(Stage::design);
    const Slot result = tape.apply(operation.name, input, tape.apply("cos", input, input));
    const auto at = [&](double value) {
      std::vector<HyperDual> values = tape.blank_values<HyperDual>();
      values[input] = HyperDual(1, 0, Dual(1, 0, value));
      tape.run(Stage::design, values);
      return Dual(values[result].dx(0));
    };
    EXPECT_NEAR(at(x).dx(0), (at(x + 1e-6).val() - at(x - 1e-6).val()) / 2e-6, 1e-6)
        << operation.name;
  }
}

TEST(Formula, SaysWhereAndWhatIsWrong) {
  EXPECT_THAT(refusal([] { formula_at("2 x"); }),
              HasSubstr("case.toml:7: key: expected an operator"));
  EXPECT_THAT(refusal([] { formula_at("(1 + "); }), HasSubstr("at the end"));
  EXPECT_THAT(refusal([] { formula_at("sqr(2)"); }), HasSubstr("Did you mean 'sqrt'?"));
  EXPECT_THAT(refusal([] { formula_at("X"); }), HasSubstr("Did you mean 'x'?"));
  EXPECT_THAT(refusal([] { formula_at("atan2(1)"); }), HasSubstr("takes 2"));
  EXPECT_THAT(refusal([] { formula_at("1/0"); }), HasSubstr("no finite value"));
  EXPECT_THAT(refusal([] { formula_at(std::string(5000, '(')); }), HasSubstr("nested"));
  EXPECT_THAT(refusal([] { parse_comparison("a < b", {}); }), HasSubstr("<=, >= or =="));
}

TEST(Scope, TakesDefinitionsInAnyOrderAndNamesACycle) {
  Tape tape;
  Scope scope(tape);
  for (const auto& [name, text] :
       {std::pair{"a", "2*b"}, {"b", "21"}, {"p", "q"}, {"q", "r + 1"}, {"r", "q"}}) {
    scope.define(name, parse_formula(text, {}));
  }
  EXPECT_EQ(scope.compile_constant(parse_formula("a", {})), 42);
  EXPECT_THAT(refusal([&] { scope.look_up("p", {}); }), HasSubstr("cycle: q -> r -> q"));
}

TEST(Spelling, SuggestsTheNearestWordOrListsAll) {
  EXPECT_EQ(suggest("remanance", {"mu_r", "remanence"}), "Did you mean 'remanence'?");
  EXPECT_EQ(suggest("colour", {"min", "max"}), "Choose from: min, max");
}

}  // namespace
}  // namespace fluxmap::test
