#include "tests/app/small_case.h"

namespace fluxmap::test {
namespace {

class Kink : public SmallCase {};

/// By Chebyshev's theorem, the cubic's spread over these points is 1/16 at the least.
constexpr const char* cubic = R"~(a = { min = -2, max = 2, start = 1.5 }
b = { min = -2, max = 2, start = -1 }
[models.fine]
kind = "formula"
sweep = { s = { from = 0, to = 1, points = 9 } }
outputs = { force = "5 + s^3 + a*s^2 + b*s" }
)~";

/// Since x^2 + y^2 >= 2 x y, the least of stray + abs(E - 1) is 0.2.
constexpr const char* coils = R"~(x = { min = 0, max = 3, start = 2.5 }
y = { min = 0, max = 3, start = 0.3 }
[models.fine]
kind = "formula"
outputs = { stray = "(x^2 + y^2)/10", E = "x*y", miss = "abs(E - 1)", total = "stray + miss" }
)~";

TEST_F(Kink, ConvergesAsQuicklyAsItsSmoothRestatement) {
  for (const char* method : {"auto", "sqp", "cobyla"}) {
    const std::vector<std::string> flags{"--method", method, "--starts", "1"};
    const Json kinked = expect_optimum(
        std::string(cubic) + "[goal]\nminimize = 'max(force) - min(force)'", 0.0625, flags);
    const Json smooth = expect_optimum(
        std::string("top = { min = 0, max = 10 }\nbottom = { min = 0, max = 10 }\n") + cubic +
            "[goal]\nminimize = 'top - bottom'\nsubject_to = ['force <= top', 'force >= bottom']",
        0.0625, flags, 1e-4);
    EXPECT_LE(kinked["evaluations"]["fine"], smooth["evaluations"]["fine"].get<double>() * 1.5)
        << method;
  }
}

TEST_F(Kink, IsRestatedInACostAConstraintOrAnOutput) {
  for (const char* method : {"auto", "sqp"}) {
    const std::vector<std::string> flags{"--method", method, "--starts", "1"};
    const std::string start = std::string(coils) + "[goal]\n";
    expect_optimum(start + "minimize = 'stray + abs(E - 1)'", 0.2, flags);
    expect_optimum(start + "maximize = '-total'", -0.2, flags);
    expect_optimum(start + "minimize = 'stray'\nsubject_to = ['abs(E - 1) + abs(x - y) <= 0.19']",
                   0.162, flags);
  }
}

TEST_F(Kink, IsFoundWhereTheFineModelHasIt) {
  const std::string text = std::string(coils) + R"~([models.coarse]
kind = "formula"
outputs = { stray = "(x^2 + y^2)/9", E = "0.8*x*y + 0.05" }
[goal]
minimize = "stray + abs(E - 1)"
)~";
  for (const char* method : {"auto", "mm"}) expect_optimum(text, 0.2, {"--method", method});
}

}  // namespace
}  // namespace fluxmap::test
