#include <fmt/format.h>

#include "tests/app/small_case.h"

namespace fluxmap::test {
namespace {

class Scale : public SmallCase {
 protected:
  /// The sum of i (x_i - 1)^2, under a constraint that makes its least 2/3.
  static std::string bowl(int size) {
    std::string variables;
    std::string outputs = "[models.fine]\nkind = 'formula'\n[models.fine.outputs]\n";
    std::string sum = "0";
    for (int first = 1; first <= size; first += 20) {
      outputs += fmt::format("part{} = '0", first);
      for (int index = first; index < first + 20; ++index) {
        variables += fmt::format("x{} = {{ min = -5, max = 5, start = {} }}\n", index, index % 4);
        outputs += fmt::format(" + {0}*(x{0} - 1)^2", index);
      }
      outputs += "'\n";
      sum += fmt::format(" + part{}", first);
    }
    return variables + outputs + "f = '" + sum +
           "'\n[goal]\nminimize = 'f'\nsubject_to = ['x1 + x2 >= 3']\n";
  }
};

TEST_F(Scale, TakesNoMoreEvaluationsThanSqp) {
  for (const int size : {20, 100}) {
    const Json ours = expect_optimum(bowl(size), 2.0 / 3);
    EXPECT_LE(ours["evaluations"]["fine"],
              run(bowl(size), {"--method", "sqp"})["evaluations"]["fine"]);
  }
}

TEST_F(Scale, AThousandVariablesNeedLittleMemory) {
  const Ending ending = command("run", bowl(1000));
  EXPECT_EQ(ending.status, 0);
  EXPECT_NEAR(ending.json()["cost"], 2.0 / 3, 1e-5);
  EXPECT_LT(ending.peak_megabytes, 1000);
}

}  // namespace
}  // namespace fluxmap::test
