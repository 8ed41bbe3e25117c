#include "study/commands/check.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>

#include "core/system/interrupt.h"
#include "core/system/parallel.h"
#include "fem/parallel/ranks.h"
#include "study/case.h"
#include "study/commands/expectation.h"
#include "study/distributed/dispatcher.h"

namespace fluxmap::study {
namespace {

/// What an evaluation or a run gave.
struct Outcome {
  std::map<std::pair<Expectation::Figure::Of, std::string>, std::vector<double>> values;
  /// Why none of them counts.
  std::string fault;
};

void add_list(Expectation::Figure::Of of, const std::string& name,
              const std::vector<double>& values, Outcome& outcome) {
  outcome.values[{of, name}] = values;
  for (std::size_t entry = 0; entry < values.size(); ++entry)
    outcome.values[{of, fmt::format("{}[{}]", name, entry + 1)}] = {values[entry]};
}

void add_columns(const Result& result, Outcome& outcome) {
  for (std::size_t column = 0; column < result.path.columns.size(); ++column) {
    std::vector<double> values;
    for (const std::vector<double>& row : result.path.rows) values.push_back(row[column]);
    add_list(Expectation::Figure::Of::path, result.path.columns[column], values, outcome);
  }
  for (std::size_t column = 0; column < result.objectives.size(); ++column) {
    std::vector<double> values;
    for (const FrontPoint& point : result.front) values.push_back(point.objectives[column]);
    add_list(Expectation::Figure::Of::front, result.objectives[column], values, outcome);
  }
}

Outcome outcome_of(const std::filesystem::path& file, const Expectation& expectation) {
  using enum Expectation::Figure::Of;
  const Case study = Case::load(file, expectation.overrides);
  Outcome outcome;
  std::vector<Output> outputs;
  if (expectation.is_evaluation) {
    const Evaluation evaluation = study.evaluate(expectation.model, {});
    outputs = evaluation.outputs;
    outcome.fault = evaluation.failure.value_or("");
    if (const auto value = study.cost_of(evaluation)) outcome.values[{cost, "cost"}] = {*value};
  } else {
    Options options = study.options();
    if (!expectation.method.empty()) options.method = expectation.method;
    if (expectation.max_fine) options.max_fine = expectation.max_fine;
    const Result result = study.solve(study.problem(expectation.levels), options);
    add_columns(result, outcome);
    if (result.is_interrupted) throw Interrupted();
    outputs = result.outputs;
    const bool may_end_early =
        expectation.max_fine && result.status == Status::budget && result.feasible;
    if (result.status != Status::converged && !may_end_early) {
      outcome.fault = fmt::format("{}: {}", to_string(result.status), result.reason);
    }
    for (std::size_t index = 0; index < result.design.size(); ++index) {
      outcome.values[{variable, study.variables()[index].name}] = {result.design[index]};
    }
    outcome.values[{cost, "cost"}] = {result.cost};
    outcome.values[{fine_evaluations, "fine evaluations"}] = {
        static_cast<double>(result.evaluations.front().second)};
    outcome.values[{coarse_evaluations, "coarse evaluations"}] = {
        static_cast<double>(coarse_evaluations_of(result, study.document()))};
  }
  for (const Output& given : outputs) add_list(output, given.name, given.values, outcome);
  return outcome;
}

void compare(const Expectation& expectation, const Expectation::Figure& figure,
             const Outcome& outcome, std::vector<CheckResult>& findings) {
  const auto found = outcome.values.find({figure.of, figure.name});
  std::vector<double> ours = found != outcome.values.end() ? found->second : std::vector<double>();
  if (figure.of == Expectation::Figure::Of::path)
    ours.resize(std::min(ours.size(), figure.values.size()));
  const bool fits =
      !ours.empty() && (figure.values.size() == 1 || figure.values.size() == ours.size());
  const std::size_t count = fits ? ours.size() : 1;
  for (std::size_t index = 0; index < count; ++index) {
    CheckResult finding{count > 1 ? fmt::format("{}[{}]", figure.name, index + 1) : figure.name,
                        expectation.basis, expectation.source};
    finding.expected = figure.values.empty() ? NAN : figure.values[index % figure.values.size()];
    finding.actual = fits ? ours[index] : NAN;
    finding.is_upper_limit = figure.is_upper_limit;
    if (!figure.is_upper_limit)
      finding.allowed =
          expectation.tolerance * std::abs(finding.expected) + expectation.absolute_tolerance;
    finding.note = fits || !outcome.fault.empty()
                       ? outcome.fault
                       : fmt::format("the model gives {} values of this name", ours.size());
    const double excess = finding.actual - finding.expected;
    if (finding.note.empty() &&
        (figure.is_upper_limit ? excess : std::abs(excess)) <= finding.allowed) {
      finding.verdict = CheckResult::Verdict::pass;
    }
    if (expectation.only_shown) finding.verdict = CheckResult::Verdict::shown;
    findings.push_back(finding);
  }
}

/// Expectations with the same text share one evaluation or run.
std::string task_of(const Expectation& expectation) {
  std::string task = fmt::format("{} {} {} {} {}", expectation.is_evaluation, expectation.model,
                                 expectation.method, fmt::join(expectation.levels, ","),
                                 expectation.max_fine.value_or(0));
  for (const Override& change : expectation.overrides)
    task += fmt::format(" {}={}", change.name, change.value);
  return task;
}

CaseCheck check_here(const std::filesystem::path& file) {
  const auto started = std::chrono::steady_clock::now();
  const Case study = Case::load(file);
  const ConfigNode* expected = study.document().find("expected");
  if (expected == nullptr || expected->items.empty()) {
    study.document().refuse(
        "there is nothing to check against. Add an [[expected]] table, or use `validate`");
  }
  std::vector<Expectation> expectations;
  std::map<std::string, int> places;
  std::vector<Expectation> tasks;
  for (const ConfigNode& entry : expected->items) {
    const Expectation& expectation =
        expectations.emplace_back(read_expectation(entry, study.document()));
    if (places.try_emplace(task_of(expectation), tasks.size()).second) tasks.push_back(expectation);
  }
  std::vector<Outcome> outcomes(tasks.size());
  for_each_index(static_cast<int>(tasks.size()), true,
                 [&](int index) { outcomes[index] = outcome_of(file, tasks[index]); });
  CaseCheck result;
  for (const Expectation& expectation : expectations) {
    if (result.standing.empty()) result.standing = expectation.standing;
    for (const Expectation::Figure& figure : expectation.figures)
      compare(expectation, figure, outcomes[places.at(task_of(expectation))], result.findings);
  }
  result.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
  return result;
}

}  // namespace

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CheckResult, name, basis, source, expected, actual, allowed,
                                   is_upper_limit, verdict, note)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CaseCheck, standing, findings, seconds)

bool CaseCheck::passed() const {
  return std::ranges::count(findings, CheckResult::Verdict::miss, &CheckResult::verdict) == 0;
}

Json execute_check(const Json& message) {
  Json reply = nlohmann::json(check_here(message.at("file").get<std::string>()));
  return reply;
}

CaseCheck check_case(const std::filesystem::path& file) {
  CaseCheck result;
  run_on_any_rank({[&] { result = check_here(file); },
                   [&] {
                     return Json{{"task", "check"}, {"file", file.string()}};
                   },
                   [&](const Json& reply) { nlohmann::json(reply).get_to(result); }});
  return result;
}

}  // namespace fluxmap::study
