#include <gmock/gmock.h>

#include "tests/app/program.h"

namespace fluxmap::test {
namespace {

using testing::HasSubstr;

/// Shows the page in a frame, and writes what the browser has made of it into its own body.
constexpr const char* inspector =
    R"~(<body><iframe width="1200" height="3000" src="report.html" onload="
const page = this.contentDocument;
const drawn = [...page.querySelectorAll('figure > svg')].filter(svg =>
    svg.getBoundingClientRect().height > 100 &&
    [...svg.querySelectorAll('svg path')].some(path => path.getBBox().width > 100));
const shown = () => [...page.querySelectorAll('.slides figcaption')]
    .filter(caption => caption.offsetHeight > 0).map(caption => caption.innerText);
const before = shown();
for (const slider of page.querySelectorAll('input[type=range]')) {
  slider.value = slider.max;
  slider.dispatchEvent(new Event('input'));
}
document.body.textContent = 'FOUND' + JSON.stringify({
    slides: [before, shown()],
    title: page.querySelector('h1').innerText,
    verdict: page.querySelector('p').innerText,
    drawn: drawn.map(svg => svg.querySelector('title').textContent),
    foreign: page.querySelectorAll('script, img, link, [src], [href]').length,
    overflows: page.documentElement.scrollWidth > 1200}) + 'FOUND';"></iframe>)~";

nlohmann::json look_at_report(Folder& folder) {
  std::vector<std::string> words{"chromium",
                                 "--headless",
                                 "--disable-gpu",
                                 "--no-first-run",
                                 "--disable-background-networking",
                                 "--disable-component-update",
                                 "--disable-sync",
                                 "--allow-file-access-from-files",
                                 "--user-data-dir=" + folder / "browser",
                                 "--dump-dom",
                                 "file://" + folder.write("inspector.html", inspector)};
  if (geteuid() == 0) words.emplace_back("--no-sandbox");
  const std::string page = Process(words).wait().out;
  const std::size_t first = page.find("FOUND") + 5;
  std::string text = page.substr(first, page.rfind("FOUND") - first);
  for (const auto& [entity, letter] : {std::pair{"&lt;", "<"}, {"&gt;", ">"}, {"&amp;", "&"}}) {
    while (text.find(entity) != std::string::npos) text = replaced(text, entity, letter);
  }
  return nlohmann::json::parse(text);
}

TEST(Report, OfAMagneticCaseShowsBothFieldsAndKeepsTheTitleAsText) {
  Folder folder;
  const std::string title = "<script>alert(1)</script> & <img src=x>";
  const std::string file =
      folder.write("case.toml", replaced(contents_of(source("templates/planar/case.toml")),
                                         "The least magnet that puts 1.2 T across 2 mm", title));
  const Ending ending = run_fluxmap({"run", file, "--out", folder / "", "--json"});
  ASSERT_EQ(ending.status, 0) << ending.error;
  EXPECT_EQ(contents_of(folder / "result.json"), ending.out);
  EXPECT_EQ(ending.json()["evaluations"]["report"], 0) << "the final check leaves the picture";
  const std::string history = contents_of(folder / "history.csv");
  EXPECT_THAT(history, testing::StartsWith(
                           "evaluation,cost,violation,step,seconds,width,length,yoke,failure\n1,"));
  EXPECT_EQ(std::ranges::count(history, '\n'), 1 + ending.json()["history"].size());
  const nlohmann::json seen = look_at_report(folder);
  EXPECT_EQ(seen["title"], title);
  EXPECT_THAT(seen["verdict"].get<std::string>(), testing::StartsWith("converged"));
  EXPECT_EQ(std::count(seen["drawn"].begin(), seen["drawn"].end(), "The flux density"), 2);
  EXPECT_EQ(seen["foreign"], 0);
  EXPECT_EQ(seen["overflows"], false);
}

TEST(Report, DrawsTheSameStartBesideTheSearchAsAfterIt) {
  const Folder folder;
  const auto run = [&](const char* jobs) {
    return run_fluxmap({"run", "epe1", "--json", "--jobs", jobs, "--out", folder / jobs}).json();
  };
  const auto after = run("1");
  const auto beside = run("2");
  EXPECT_EQ(beside["design"], after["design"]);
  EXPECT_EQ(beside["evaluations"], after["evaluations"]);
  EXPECT_THAT(contents_of(folder / "2/start/field.svg"), HasSubstr("<svg"));
  EXPECT_EQ(contents_of(folder / "2/start/field.vtu"), contents_of(folder / "1/start/field.vtu"));
  EXPECT_EQ(run("2")["evaluations"]["report"], 0);
}

TEST(Report, OfACircuitShowsItsWaveformsAndThePublishedFigures) {
  Folder folder;
  ASSERT_EQ(run_fluxmap({"run", "asco1", "--out", folder / ""}).status, 0);
  const nlohmann::json seen = look_at_report(folder);
  EXPECT_EQ(std::count(seen["drawn"].begin(), seen["drawn"].end(), "Waveforms"), 4);
  EXPECT_THAT(contents_of(folder / "report.html"), HasSubstr("<td>3858</td>"));
}

TEST(Report, OfASweepPlotsItWithItsLimitAndSlidesThroughItsPictures) {
  Folder folder;
  const std::string file = folder.write("case.toml", R"~(format = 1
length_unit = "mm"
variables.height = { min = 1, max = 9, unit = "mm" }
goal = { minimize = "height", subject_to = ["B >= 0.1"] }
[models.fine]
kind = "fem"
symmetry = "axisymmetric"
sweep = { gap = { values = [1, 2, 4], unit = "mm" } }
regions = [{ name = "pill", material = "N42", magnetization = [0, 1], rectangle = [0, "-height", 5, 0] }]
outputs = { B = "By(0, gap)" })~");
  ASSERT_EQ(run_fluxmap({"run", file, "--out", folder / "run"}).status, 0);
  const std::string page = contents_of(folder / "run/report.html");
  EXPECT_THAT(page, testing::AllOf(HasSubstr("class=\"lead\">height = "), HasSubstr(">gap in mm<"),
                                   HasSubstr(">B in T<"), HasSubstr("= 0.1</text>"),
                                   HasSubstr(">start"), HasSubstr(">pill<")));
  ASSERT_EQ(run_fluxmap({"run", file, "--out", folder / "run"}).status, 0);
  EXPECT_THAT(contents_of(folder / "run/report.html"), HasSubstr(">start")) << "after resuming";
  folder.write("report.html", page);
  const nlohmann::json seen = look_at_report(folder);
  EXPECT_EQ(seen["slides"][0].size(), 2);
  EXPECT_EQ(seen["slides"][0][0], "Final design: The flux density, at gap = 1 mm");
  EXPECT_EQ(seen["slides"][1][0], "Final design: The flux density, at gap = 4 mm");
}

TEST(Report, OfAFailedRunSaysSoAndGivesTheCauses) {
  Folder folder;
  const std::string file =
      folder.write("case.toml", replaced(contents_of(source("templates/command/case.toml")),
                                         "\"./model.sh\"]", "\"false\"]"));
  EXPECT_EQ(run_fluxmap({"run", file, "--out", folder / ""}).status, 3);
  EXPECT_THAT(contents_of(folder / "report.html"),
              testing::AllOf(HasSubstr("class=\"bad\">failed"),
                             HasSubstr("<td>false exited with status 1")));
}

TEST(Report, TheGainOfAConstraintIsWhatASecondRunFinds) {
  Folder folder;
  const auto run_with = [&](const std::string& limit) {
    const std::string text =
        replaced(contents_of(source("templates/command/case.toml")), "B >= 0.05", "B >= " + limit);
    const std::string file = folder.write("case.toml", replaced(text, "./model.sh\"]", "true\"]"));
    return run_fluxmap({"run", file, "--levels", "coarse", "--json"}).json();
  };
  const auto strict = run_with("0.05");
  const double gain = strict["cost"].get<double>() - run_with("0.0495")["cost"].get<double>();
  EXPECT_NEAR(strict["constraints"][0]["gain"], gain, 0.02 * gain);
}

}  // namespace
}  // namespace fluxmap::test
