#include <set>

#include "tests/app/small_case.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

class Discrete : public SmallCase {
 protected:
  /// Every value that the program `model` has been given for a variable.
  std::set<double> given(const std::string& model, const std::string& variable) {
    std::set<double> values;
    std::istringstream lines(contents_of(folder / (model + ".log")));
    for (std::string line; std::getline(lines, line);)
      values.insert(Json::parse(line).at(variable).get<double>());
    return values;
  }
};

TEST_F(Discrete, FindsTheOptimumThatRoundingMisses) {
  // The relaxed optimum is at (2.25, 3.75). By enumeration the best whole numbers are (0, 5).
  const Json result = expect_optimum(R"~(x = { min = 0, max = 6, integer = true }
y = { min = 0, max = 6, integer = true }
[models.fine]
kind = "formula"
outputs = { gain = "5*x + 8*y", count = "x + y", weight = "5*x + 9*y" }
[goal]
maximize = "gain"
subject_to = ["count <= 6", "weight <= 45"]
)~",
                                     40, {"--starts", "1"});
  EXPECT_EQ(result["design"], Json::parse(R"({"x": 0, "y": 5})"));
  EXPECT_THAT(result["reason"].get<std::string>(), HasSubstr("next values were tried"));
}

TEST_F(Discrete, GivesAProgramOnlyListedValuesOnEitherLevel) {
  const std::string fine = program(
      "fine", {{"f", R"((v["n"] - 12.3)^2/10 + 100*(v["w"] - 0.3)^2 + (v["x"] - v["w"])^2)"}});
  const std::string coarse =
      program("coarse", {{"f", R"((v["n"] - 14)^2/9 + 90*(v["w"] - 0.26)^2 + (v["x"] - 0.2)^2)"}});
  const std::string text = R"~(n = { min = 8, max = 30, integer = true }
w = { values = [0.4, 0.2, 0.315, 0.25], unit = "mm", description = "bare diameter" }
x = { min = 0, max = 1 }
[goal]
minimize = "f"
)~" + fine + coarse;
  for (const char* levels : {"fine", "fine,coarse"}) {
    const Json result = expect_optimum(text, 0.009 + 0.0225, {"--levels", levels});
    EXPECT_EQ(result["design"]["w"], 0.315);
  }
  EXPECT_EQ(command("eval", text, {"--gradient"}).status, 0);
  EXPECT_EQ(command("sweep", text, {"--vary", "w=0.2:0.4:4", "--vary", "n=8:11:3"}).status, 0);
  EXPECT_EQ(run(text, {"--method", "de", "--max-fine", "60"})["status"], "budget");
  for (const char* model : {"fine", "coarse"}) {
    EXPECT_THAT(given(model, "w"), testing::IsSubsetOf({0.2, 0.25, 0.315, 0.4}));
    EXPECT_THAT(given(model, "n"),
                testing::Each(testing::Truly([](double n) { return n == std::round(n); })));
  }
}

TEST_F(Discrete, TakesThePreferredNumbersOfASeries) {
  const auto nearest = [&](const std::string& series, const std::string& wanted) {
    return run("R = { min = 1e-9, max = 1e5, series = '" + series +
               "' }\n[models.fine]\nkind = 'formula'\n"
               "outputs.f = 'log(R/" +
               wanted + ")^2'\n[goal]\nminimize = 'f'")["design"]["R"];
  };
  // From the tables of IEC 60063.
  EXPECT_EQ(nearest("E6", "4e-9"), 4.7e-9);
  EXPECT_EQ(nearest("E12", "8000"), 8200);
  EXPECT_EQ(nearest("E24", "2.95"), 3);
  EXPECT_EQ(nearest("E48", "5000"), 5110);
  EXPECT_EQ(nearest("E96", "5000"), 4990);
  EXPECT_EQ(nearest("E192", "919"), 920);
}

TEST_F(Discrete, WindsAChokeWithWholeTurnsAndGauge) {
  const std::string text =
      replaced(replaced(contents_of(source("bench/devices/inductor/case.toml")), "start = 30 }",
                        "start = 30, integer = true }"),
               "start = 16 }", "start = 16, integer = true }");
  const Json result = run_fluxmap({"run", folder.write("case.toml", text), "--json"}).json();
  EXPECT_EQ(result["status"], "converged");
  // The best of the whole-number pairs near the relaxed optimum, each optimised by itself.
  EXPECT_LE(result["cost"], 58.475);
  EXPECT_EQ(result["design"]["N"], 23);
  EXPECT_EQ(result["design"]["awg"], 17);
  EXPECT_LE(result["evaluations"]["fine"], 25);
}

TEST_F(Discrete, RefusesBadInputWithItsPlaceAndARemedy) {
  const std::string rest =
      "\n[models.fine]\nkind = 'formula'\noutputs.f = 'w'\n[goal]\nminimize = 'f'";
  for (const auto& [keys, remedy] : std::map<std::string, std::string>{
           {"values = []", "list at least two"},
           {"values = [2, 2]", "list at least two"},
           {"values = [1, 2, 4], start = 3", "Choose 2 or 4"},
           {"values = [1, 2, 4], start = 5", "from 1 to 4"},
           {"values = [1, 2.5], integer = true", "no whole number"},
           {"values = [1, 2, 4], max = 3", "outside the bounds"},
           {"min = 1, max = 9, integer = true, start = 2.5", "Choose 2 or 3"},
           {"min = 0.2, max = 1.8, integer = true", "fewer than two whole numbers"},
           {"min = 0, max = 9, series = 'E6'", "needs min > 0"},
           {"min = 1.1, max = 1.4, series = 'E6'", "a finer series"},
           {"min = 1, max = 9, series = 'E7'", "E6"},
           {"series = 'E6'", "'min' is missing"}}) {
    const Ending ending = command("run", fmt::format("w = {{ {} }}{}", keys, rest));
    EXPECT_EQ(ending.status, 2) << keys;
    EXPECT_EQ(ending.json()["line"], 3) << keys;
    EXPECT_THAT(ending.error, HasSubstr(remedy));
  }
  const std::string good = "w = { values = [1, 2, 4] }" + rest;
  EXPECT_THAT(command("eval", good, {"--set", "w=3"}).error, HasSubstr("Choose 2 or 4"));
  EXPECT_THAT(command("run", good, {"--method", "sqp"}).error, HasSubstr("Use auto or de"));
}

}  // namespace
}  // namespace fluxmap::test
