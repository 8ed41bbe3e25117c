#include "study/commands/check.h"

#include <fmt/format.h>

#include <array>
#include <atomic>

#include "app/commands.h"
#include "app/printing.h"
#include "app/progress.h"
#include "core/system/parallel.h"
#include "core/text/spelling.h"
#include "study/commands/catalogue.h"
#include "study/report/json.h"

namespace fluxmap::app {
namespace {

std::string verdict_of(const study::CheckResult& finding) {
  return std::array{"pass", "MISS", "shown"}.at(static_cast<int>(finding.verdict));
}

TextRow row_of(const std::string& name, const study::CaseCheck& checked,
               const study::CheckResult& finding) {
  const std::string figure =
      fmt::format("{}{:.6g}", finding.is_upper_limit ? "<= " : "", finding.expected);
  return {name,
          checked.standing,
          finding.name,
          finding.basis == "published" ? figure : "",
          finding.basis == "reference" ? figure : "",
          finding.basis == "own" ? figure : "",
          fmt::format("{:.6g}", finding.actual),
          finding.allowed > 0 ? fmt::format("{:.2g}", finding.allowed) : "",
          verdict_of(finding),
          finding.note.empty() ? finding.source : finding.note};
}

study::Json json_of(const std::string& name, const study::CaseCheck& checked) {
  study::Json json{{"name", name},
                   {"passed", checked.passed()},
                   {"standing", checked.standing},
                   {"seconds", checked.seconds}};
  for (const study::CheckResult& finding : checked.findings) {
    json["figures"].push_back({{"name", finding.name},
                               {"basis", finding.basis},
                               {"source", finding.source},
                               {"expected", finding.expected},
                               {"actual", finding.actual},
                               {"allowed", finding.allowed},
                               {"upper_limit", finding.is_upper_limit},
                               {"verdict", lower_case(verdict_of(finding))},
                               {"note", finding.note}});
  }
  return json;
}

std::vector<study::CaseCheck> check_all(
    const std::vector<std::pair<std::string, std::filesystem::path>>& cases) {
  std::vector<study::CaseCheck> results(cases.size());
  Progress progress;
  std::atomic<long> count = 0;
  for_each_index(static_cast<int>(cases.size()), true, [&](int index) {
    const study::CaseCheck& checked = results[index] = study::check_case(cases[index].second);
    progress.say(fmt::format("{}: {} in {:.1f} s", cases[index].first,
                             checked.passed() ? "passed" : "MISSED", checked.seconds));
    const long done = ++count;
    progress.show(fmt::format("{} of {} cases", done, cases.size()), done,
                  std::ssize(cases) - done);
  });
  return results;
}

}  // namespace

Exit check(const Arguments& arguments) {
  std::vector<std::pair<std::string, std::filesystem::path>> cases;
  for (const std::string& name : arguments.case_names)
    cases.emplace_back(name, study::find_case(name));
  if (cases.empty()) {
    for (const study::ShippedCase& shipped : study::shipped_cases())
      cases.emplace_back(shipped.name, shipped.file);
  }
  if (cases.empty())
    throw InputError({}, "no shipped case was found. Set FLUXMAP_CASES to their folder");
  study::Json json{{"passed", true}};
  std::vector<TextRow> rows{{"case", "standing", "figure", "published", "reference", "own", "ours",
                             "within", "verdict", "source"}};
  bool passed = true;
  const std::vector<study::CaseCheck> results = check_all(cases);
  for (std::size_t index = 0; index < cases.size(); ++index) {
    const std::string& name = cases[index].first;
    const study::CaseCheck& checked = results[index];
    passed &= checked.passed();
    json["cases"].push_back(json_of(name, checked));
    for (const study::CheckResult& finding : checked.findings)
      rows.push_back(row_of(name, checked, finding));
  }
  json["passed"] = passed;
  if (arguments.json) {
    fmt::print("{}", study::to_text(json));
  } else {
    print_table(rows);
  }
  return passed ? Exit::success : Exit::not_reached;
}

}  // namespace fluxmap::app
