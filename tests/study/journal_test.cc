#include "study/report/run_folder.h"
#include "tests/support/cases.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

const study::Case& fitting_case() {
  static const study::Case study = case_with(R"~(kind = "formula"
outputs = { a = "x + 0.2*y^2", b = "y - 0.1*x^2", c = "x*y" }
[models.coarse]
kind = "formula"
parameters = { k = 1 }
refit = { k = { min = 0.5, max = 2 } }
outputs = { a = "k*x", b = "y", c = "x*y" }
[variables]
x = { min = 0, max = 2, start = 0.3 }
y = { min = 0, max = 2, start = 0.4 }
[goal]
match = { a = 1, b = 1, c = 1 })~");
  return study;
}

const study::Case& case_for(std::string_view method) {
  static const study::Case two_objectives = case_with(R"~(kind = "formula"
outputs = { a = "x^2 + y^2", b = "(x - 1)^2 + y^2" }
[variables]
x = { min = -1, max = 2, start = 0.3 }
y = { min = -1, max = 2, start = 0.4 }
[goal]
minimize = ["a", "b"])~");
  static const study::Case with_a_step = case_with(R"~(kind = "coupled"
disciplines = ["first", "second"]
states = { a = {}, b = {} }
outputs = {}
[models.first]
kind = "formula"
outputs = { a = "b/2 + 1" }
[models.second]
kind = "formula"
outputs = { b = "a/4 + x" }
[variables]
x = { min = -5, max = 5, start = 2 }
[goal]
minimize = "(a - 3)^2")~");
  if (method == "nsga2") return two_objectives;
  return method == "one-shot" ? with_a_step : fitting_case();
}

Result run_in(const std::string& folder, const Options& options,
              std::vector<std::string>* notes = nullptr,
              const study::Case& study = fitting_case()) {
  std::filesystem::create_directories(folder);
  const study::RunFolder run(folder, study, study.problem(), options);
  if (notes != nullptr) *notes = run.notes();
  return optimize(run.problem(), options);
}

TEST(Journal, EveryMethodResumesFromHalfItsJournalToTheSameEnd) {
  for (const MethodName& method : method_names()) {
    SCOPED_TRACE(method.name);
    Folder folder;
    const Options options{.method = std::string(method.name), .max_fine = 300};
    const study::Case& study = case_for(method.name);
    const Result unbroken = run_in(folder / "out", options, nullptr, study);
    const std::string journal = contents_of(folder / "out/journal.jsonl");
    folder.write("out/journal.jsonl", journal.substr(0, journal.size() * 2 / 3));
    const Result resumed = run_in(folder / "out", options, nullptr, study);
    EXPECT_EQ(resumed.design, unbroken.design);
    EXPECT_EQ(resumed.evaluations, unbroken.evaluations);
    // one-shot solves only its last design in full.
    EXPECT_EQ(resumed.recalled > 0, method.name != "one-shot");
    EXPECT_EQ(run_in(folder / "out", options, nullptr, study).recalled,
              unbroken.evaluations.front().second);
  }
}

TEST(Journal, CutAtEveryByteOfItsLastRecordItRepeatsOnlyThatOne) {
  Folder folder;
  const Result unbroken = run_in(folder / "out", {});
  const std::string journal = contents_of(folder / "out/journal.jsonl");
  for (std::size_t size = journal.rfind('\n', journal.size() - 2) + 1; size < journal.size();
       ++size) {
    folder.write("out/journal.jsonl", journal.substr(0, size));
    const Result resumed = run_in(folder / "out", {});
    ASSERT_EQ(resumed.design, unbroken.design) << size;
    ASSERT_EQ(resumed.recalled, unbroken.evaluations.front().second - 1) << size;
    ASSERT_EQ(run_in(folder / "out", {}).recalled, resumed.recalled + 1) << size;
  }
}

TEST(Journal, ADamagedLineIsPassedOverAndANewerFormatIsRefused) {
  Folder folder;
  const Result unbroken = run_in(folder / "out", {});
  const std::string journal = contents_of(folder / "out/journal.jsonl");
  folder.write("out/journal.jsonl", replaced(journal, "\"values\":[", "\"values\":[1"));
  std::vector<std::string> notes;
  EXPECT_EQ(run_in(folder / "out", {}, &notes).design, unbroken.design);
  EXPECT_THAT(notes, ElementsAre(HasSubstr("1 damaged line")));
  folder.write("out/journal.jsonl", replaced(journal, "\"format\":1", "\"format\":2"));
  EXPECT_THAT(refusal([&] { run_in(folder / "out", {}); }), HasSubstr("Take a newer one"));
}

}  // namespace
}  // namespace fluxmap::test
