#include "fluxmap/case.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

constexpr const char* bowl = R"~(format = 1
variables = { x = { min = 0, max = 4 }, n = { min = 1, max = 5, integer = true } }
parameters = { a = 1 }
models.fine = { kind = "formula", outputs = { f = "(x - a)^2 + n + 0*sqrt(a)" } }
goal.minimize = "f")~";

std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

TEST(Library, SettingsHoldForOneEvaluationOrForGood) {
  Case study = Case::parse(bowl);
  const Evaluation once = study.evaluate({{"x", 7}, {"a", "2*2"}}, {.gradient = true});
  EXPECT_EQ(once.find("f")->values[0], 12);
  EXPECT_EQ(once.find("f")->gradient[0][0], 6);
  const Case copy = study;
  study.set("a", 3);
  EXPECT_NEAR(study.run().design.at(0), 3, 1e-3);
  EXPECT_NEAR(copy.run().design.at(0), 1, 1e-3);
}

TEST(Library, AValueThatAVariableDoesNotTakeIsRefused) {
  const Case study = Case::parse(bowl);
  EXPECT_THROW(static_cast<void>(study.evaluate({{"n", 2.5}})), InputError);
  EXPECT_THROW(static_cast<void>(study.sweep({{.name = "n", .values = {1, 2.5}}})), InputError);
}

TEST(Library, ASweepKeepsAPointThatFails) {
  const auto points = Case::parse(bowl).sweep({{.name = "a", .values = {4, -1}}, {"x", 0, 1, 2}});
  ASSERT_EQ(points.size(), 4);
  EXPECT_EQ(points[1].evaluation.find("f")->values[0], 12);
  EXPECT_TRUE(points[2].evaluation.failure);
}

TEST(Library, AStopEndsOneRunAndNotTheNext) {
  const Case study = Case::parse(bowl);
  {
    const StopWhen stop([] { return true; });
    EXPECT_TRUE(study.run().is_interrupted);
    EXPECT_THROW(static_cast<void>(study.evaluate()), Interrupted);
  }
  EXPECT_EQ(study.run().status, Status::converged);
}

TEST(PlugIn, IsLoadedByItsCaseAndRefusedOnceItHasChanged) {
  Folder folder;
  const std::string file =
      folder.write("case.toml", contents_of(source("examples/plug-in/case.toml")));
  EXPECT_THAT(error_of([&] { Case::load(file); }),
              HasSubstr(":10: models.fine.library: there is no"));
  folder.write("build/libcoil.so", "no library");
  EXPECT_THAT(error_of([&] { Case::load(file); }), HasSubstr("cannot be loaded"));

  folder.write("build/libcoil.so", contents_of(FLUXMAP_PLUG_IN));
  // By Fabry's formula and brute force.
  EXPECT_NEAR(Case::load(file).run().design.at(0), 22.50, 0.02);
  EXPECT_THAT(error_of([&] {
                Case::load(file, {{"models.fine.model", "poisson"}});
              }),
              HasSubstr("in that library"));
  std::ofstream(folder / "build/libcoil.so", std::ios::app) << '\n';
  EXPECT_THAT(error_of([&] { Case::load(file); }), HasSubstr("has changed"));
}

}  // namespace
}  // namespace fluxmap::test
