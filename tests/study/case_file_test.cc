#include "study/input/reference.h"
#include "study/input/toml_text.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string swept_case = R"~(format = 1
[variables]
z = { min = 0, max = 4, start = 2 }
a = { min = "-limit", max = "limit" }
[parameters]
limit = 3
gain = 10
[models.fine]
kind = "formula"
sweep = { t = { from = 0, to = "z", points = 3 } }
outputs = { twice = "2*line", line = "a + gain*t" }
[models.coarse]
from = "fine"
parameters = { gain = 9 }
[goal]
match = { line = [1, 6, 11] }
)~";

study::Case read_case(const std::string& text, const std::vector<study::Override>& overrides = {}) {
  return {text, "case.toml", overrides};
}

TEST(CaseFile, SweepsInheritsAndKeepsTheFilesOrder) {
  const study::Case study = read_case(swept_case, {{"a", "1/2"}});
  EXPECT_EQ(study.variables()[0].name, "z");
  const Outputs fine(study, true);
  EXPECT_EQ(fine.evaluation().outputs[0].name, "twice");
  EXPECT_THAT(fine.whole("twice").values, ElementsAre(1, 21, 41));
  EXPECT_THAT(fine.whole("line").gradient[1], ElementsAre(5, 1));
  EXPECT_THAT(Outputs(study.evaluate("coarse", {})).whole("line").values,
              ElementsAre(0.5, 9.5, 18.5));
}

TEST(CaseFile, MatchesAListOfTargets) {
  const Result result = optimize(read_case(swept_case).problem(), {});
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_THAT(result.design, ElementsAre(close_to(1, 1e-5), close_to(1, 1e-5)));
}

TEST(CaseFile, TheWorstEntryOfAListCounts) {
  // The best straight line for t^2 on [0, 1] misses it by 1/8 (Chebyshev).
  const Result result = optimize(read_case(R"~(format = 1
[variables]
a = { min = -2, max = 2 }
b = { min = -2, max = 3 }
[models.fine]
kind = "formula"
sweep = { t = { from = 0, to = 1, points = 5 } }
outputs = { miss = "a + b*t - t^2" }
[models.coarse]
from = "fine"
outputs = { miss = "a + 1.2*b*t - t^3" }
[goal]
maximize = "min(miss, -miss)"
subject_to = ["mean(miss) <= 1"])~")
                                     .problem(),
                                 {});
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_NEAR(result.cost, -0.125, 1e-6);
}

TEST(CaseFile, ACoarseFormulaMayUseTheFineModelsMass) {
  const study::Case study = case_with(R"~(kind = "fem"
symmetry = "planar"
depth = 10
regions = [{ name = "bar", material = "steel", rectangle = [0, 0, 10, 10] }]
outputs = { kg = "mass()" }
[models.coarse]
kind = "formula"
outputs = { grams = "1000*kg" })~");
  EXPECT_THAT(Outputs(study.evaluate("coarse", {}))["grams"], close_to(7.85, 1e-12));
}

TEST(CaseFile, TheResolvedCaseReadsBackAsItself) {
  const std::string file = source("cases/epe3b/case.toml");
  const std::string resolved = study::to_toml(study::Case::load(file).document());
  EXPECT_EQ(study::to_toml(study::Case(resolved, file).document()), resolved);
  EXPECT_THAT(resolved, HasSubstr("x4 = { min = 0.5, max = 5, start = 2 }"));
}

TEST(CaseFile, NamesTheLineTheKeyAndTheRemedy) {
  for (const auto& [old, with, message] : std::vector<std::array<std::string, 3>>{
           {"format = 1", "format = 2", "case.toml:1: format: this fluxmap reads format = 1"},
           {"format = 1", "", "'format' is missing"},
           {"start = 2", "strat = 2",
            "case.toml:3: variables.z.strat: unknown key 'strat'. Did you mean 'start'?"},
           {"start = 2", "start = 5", "outside the bounds"},
           {"max = 4", "max = 0", "must be less than max"},
           {"max = 4", "max = 4, scale = 'log'", "needs min > 0"},
           {"limit = 3", "limit = 'z'", "must not change with a variable"},
           {"limit = 3", "limit = 3,5", "case.toml:6: not valid TOML"},
           {"gain = 10", "gain = 10\nz = 1", "the name 'z' is taken by variables.z on line 3"},
           {"gain = 10", "gain = 10\nunused = 'gian'",
            "case.toml:8: parameters.unused: unknown name 'gian'"},
           {"kind = \"formula\"", "knid = 'formula'", "Did you mean 'kind'?"},
           {"kind = \"formula\"", "kind = 'formulas'", "case.toml:9: models.fine.kind"},
           {"kind = \"formula\"", "from = 'coarse'", "inherit in a cycle"},
           {"points = 3", "points = 2.5", "whole number"},
           {"points = 3", "points = 1e9", "must be from 1 to 100000"},
           {"gain = 9", "gian = 9", "Did you mean 'gain'?"},
           {"parameters = { gain = 9 }", "sweep.t.points = 2",
            "needs the output 'line' with 3 value(s)"},
           {"[1, 6, 11]", "[1, 6]", "2 targets for 3"},
           {"match =", "minimize = 'a'\nmatch =", "exclude each other"},
           {"[goal]", "[solve]\nmethod = 'atuo'\n[goal]", "Did you mean 'auto'?"}}) {
    EXPECT_THAT(refusal([text = replaced(swept_case, old, with)] { read_case(text); }),
                HasSubstr(message));
  }
  EXPECT_THAT(refusal([] {
                read_case(swept_case, {{"gian", "1"}});
              }),
              HasSubstr("--set gian: there is no variable or parameter"));
}

TEST(Docs, TheFirstExampleOfTheCaseFormatRuns) {
  const std::string page = contents_of(source("docs/case-format.md"));
  const std::size_t begin = page.find("format = 1");
  const study::Case study = read_case(page.substr(begin, page.find("```", begin) - begin));
  EXPECT_THAT(Outputs(study)["centre"], close_to(0.035328, 2e-3));
  EXPECT_EQ(optimize(study.problem(), {}).status, Status::converged);
}

TEST(Docs, TheKeyReferenceIsCurrent) {
  EXPECT_EQ(contents_of(source("docs/keys.md")), study::key_reference())
      << "Run: build/fluxmap keys > docs/keys.md";
}

}  // namespace
}  // namespace fluxmap::test
