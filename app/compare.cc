#include <fmt/format.h>

#include <numeric>
#include <set>

#include "app/commands.h"
#include "app/printing.h"
#include "core/system/interrupt.h"
#include "study/commands/comparison.h"
#include "study/report/json.h"

namespace fluxmap::app {
namespace {

/// Ours, and the published figure in brackets.
std::string beside_published(const std::string& ours, const study::ConfigNode& published,
                             const char* key) {
  const study::ConfigNode* figure = published.find(key);
  if (figure == nullptr) return ours;
  std::vector<double> numbers;
  for (const study::ConfigNode& item : figure->one_or_many()) numbers.push_back(item.number);
  return fmt::format("{} [{}]", ours, fmt::join(numbers, " "));
}

TextRow row_of(const study::ComparisonRow& contender, const Result& result) {
  std::vector<long> coarse;
  for (std::size_t level = 1; level < result.evaluations.size(); ++level) {
    if (result.evaluations[level].first != "verify" && result.evaluations[level].first != "steps")
      coarse.push_back(result.evaluations[level].second);
  }
  const study::ConfigNode& published = contender.published;
  return {
      contender.label,
      std::string(to_string(result.status)),
      beside_published(std::to_string(result.evaluations.front().second), published, "fine"),
      beside_published(fmt::format("{}", fmt::join(coarse, "+")), published, "coarse"),
      beside_published(fmt::format("{:.1f}", result.equivalent_evaluations), published,
                       "equivalent"),
      fmt::format("{:.2f}", result.seconds),
      beside_published(fmt::format("{:.5g}{}", result.cost, result.feasible ? "" : " infeasible"),
                       published, "cost"),
      beside_published(fmt::format("{:.5g}", fmt::join(result.design, " ")), published, "design")};
}

/// By label; nothing for a refusal.
using Results = std::vector<std::pair<std::string, std::optional<Result>>>;

std::vector<TextRow> architecture_rows(const Results& results) {
  std::set<std::string> disciplines;
  for (const auto& [label, result] : results) {
    for (const auto& [name, count] : result ? result->disciplines : std::map<std::string, long>())
      disciplines.insert(name);
  }
  std::vector<TextRow> rows{{"architecture", "status", "cost", "coupled"}};
  rows[0].insert(rows[0].end(), disciplines.begin(), disciplines.end());
  rows[0].emplace_back("seconds");
  for (const auto& [label, result] : results) {
    TextRow& row = rows.emplace_back(
        TextRow{label, std::string(result ? to_string(result->status) : "refused")});
    if (!result) continue;
    row.push_back(fmt::format("{:.7g}{}", result->cost, result->feasible ? "" : " infeasible"));
    row.push_back(std::to_string(result->evaluations.front().second));
    for (const std::string& name : disciplines)
      row.push_back(
          std::to_string(result->disciplines.contains(name) ? result->disciplines.at(name) : 0));
    row.push_back(fmt::format("{:.3f}", result->seconds));
  }
  return rows;
}

std::vector<study::ComparisonRow> contenders_of(const Arguments& arguments) {
  const study::Case study = arguments.load_case();
  if (arguments.architectures.empty())
    return study::comparison_rows_of(study.document(), arguments.methods);
  std::vector<study::ComparisonRow> rows;
  for (const std::string& name : arguments.architectures) {
    rows.push_back({name, "auto"});
    rows.back().overrides.push_back({"solve.architecture", name});
  }
  return rows;
}

/// A row for each contender: in one table if it has one run, and in another if it has many.
class Scoreboard {
 public:
  void add(const study::ComparisonRow& contender, const Result& result,
           const std::vector<Variable>& variables) {
    study::Json& run = begin_run(contender);
    run.update(study::to_json(result, variables));
    run.erase("history");
    single_.push_back(row_of(contender, result));
    results_.emplace_back(contender.label, result);
    has_converged_ |= result.status == Status::converged;
    fmt::print(stderr, "{}: {}: {}\n", contender.label, to_string(result.status), result.reason);
  }

  void add(const study::ComparisonRow& contender, const study::MultistartSummary& tally) {
    const std::vector<long>& iterations = tally.iterations;
    const auto converged = static_cast<double>(iterations.size());
    study::Json& run = begin_run(contender);
    run.update({{"starts", tally.starts},
                {"converged", 100 * converged / tally.starts},
                {"fine", tally.evaluations}});
    if (tally.cost) {
      run.update({{"most", std::ranges::max(iterations)},
                  {"least", std::ranges::min(iterations)},
                  {"mean", std::accumulate(iterations.begin(), iterations.end(), 0.0) / converged},
                  {"cost", *tally.cost}});
    }
    TextRow& row = many_.emplace_back(TextRow{contender.label});
    for (const char* key : {"most", "least", "mean", "converged", "fine", "cost"}) {
      row.push_back(
          beside_published(run.contains(key) ? fmt::format("{:.6g}", run[key].get<double>()) : "-",
                           contender.published, key));
    }
    has_converged_ |= converged > 0;
    fmt::print(stderr, "{}: {} of {} runs converged\n", contender.label, converged, tally.starts);
  }

  void add(const study::ComparisonRow& contender, const InputError& refusal) {
    begin_run(contender).update({{"status", "refused"}, {"reason", refusal.cause()}});
    single_.push_back({contender.label, "refused"});
    results_.emplace_back(contender.label, std::nullopt);
    fmt::print(stderr, "{}\n", refusal.cause());
  }

  [[nodiscard]] bool has_converged() const { return has_converged_; }

  void print(bool as_json, bool by_discipline) const {
    if (as_json) return fmt::print("{}", study::to_text({{"runs", runs_}}));
    if (by_discipline && many_.size() == 1) return print_table(architecture_rows(results_));
    for (const std::vector<TextRow>* rows : {&single_, &many_}) {
      if (rows->size() > 1) print_table(*rows);
    }
    fmt::print("Published figures are in brackets.\n");
  }

 private:
  study::Json& begin_run(const study::ComparisonRow& contender) {
    return runs_.emplace_back(study::Json{{"label", contender.label},
                                          {"method", contender.method},
                                          {"published", study::to_json(contender.published)}});
  }

  study::Json runs_ = study::Json::array();
  std::vector<TextRow> single_{
      {"method", "status", "fine", "coarse", "equivalent", "seconds", "cost", "design"}};
  std::vector<TextRow> many_{
      {"method", "most iterations", "least", "mean", "% converged", "fine in all", "best cost"}};
  Results results_;
  bool has_converged_ = false;
};

}  // namespace

Exit compare(const Arguments& arguments) {
  Scoreboard board;
  for (const study::ComparisonRow& contender : contenders_of(arguments)) {
    bool is_loaded = false;
    try {
      // Each starts from a fresh case, so that none gains from another's mesh.
      const study::Case study = arguments.load_case(contender.overrides);
      const Problem problem =
          study.problem(contender.levels.empty() ? arguments.levels : contender.levels);
      is_loaded = true;
      Options options = arguments.with_flags(study.options());
      options.method = contender.method;
      // The coupled model alone would get several starts, and an architecture only one.
      if (!arguments.architectures.empty()) options.starts = options.starts.value_or(1);
      if (const int starts = arguments.starts.value_or(contender.starts); starts > 0) {
        board.add(contender, study::run_from_starts(study, problem, options, starts));
        continue;
      }
      const Result result = study.solve(problem, options);
      if (result.is_interrupted) throw Interrupted();
      board.add(contender, result, study.variables());
    } catch (const InputError& refusal) {
      if (!is_loaded && arguments.architectures.empty()) throw;
      board.add(contender, refusal);
    }
  }
  board.print(arguments.json, !arguments.architectures.empty());
  return board.has_converged() ? Exit::success : Exit::not_reached;
}

}  // namespace fluxmap::app
