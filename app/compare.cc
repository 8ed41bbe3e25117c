#include <fmt/format.h>

#include "app/commands.h"
#include "app/printing.h"
#include "core/interrupt.h"
#include "study/comparison.h"
#include "study/json.h"

namespace fluxmap::app {
namespace {

/// Ours, and the published figure in brackets.
std::string beside_published(const std::string& ours, const study::Entry& published,
                             const char* key) {
  const study::Entry* figure = published.find(key);
  if (figure == nullptr) return ours;
  std::vector<double> numbers;
  for (const study::Entry& item : figure->one_or_many()) numbers.push_back(item.number);
  return fmt::format("{} [{}]", ours, fmt::join(numbers, " "));
}

TextRow row_of(const study::Contender& contender, const Result& result) {
  std::vector<long> coarse;
  for (std::size_t level = 1; level < result.evaluations.size(); ++level) {
    if (result.evaluations[level].first != "verify")
      coarse.push_back(result.evaluations[level].second);
  }
  const study::Entry& published = contender.published;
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

}  // namespace

Exit compare(const Arguments& arguments) {
  study::Json runs = study::Json::array();
  std::vector<TextRow> rows{
      {"method", "status", "fine", "coarse", "equivalent", "seconds", "cost", "design"}};
  bool any_converged = false;
  for (const study::Contender& contender :
       study::contenders_of(arguments.load_case().document(), arguments.methods)) {
    // Each starts from a fresh case, so that none gains from another's mesh.
    const study::Case study = arguments.load_case(contender.overrides);
    const Problem problem =
        study.problem(contender.levels.empty() ? arguments.levels : contender.levels);
    Options options = arguments.options_for(study);
    options.method = contender.method;
    study::Json run{{"label", contender.label},
                    {"method", contender.method},
                    {"published", study::to_json(contender.published)}};
    try {
      const Result result = optimize(problem, options);
      if (result.is_interrupted) throw Interrupted();
      run.update(study::to_json(result, study.variables()));
      run.erase("history");
      rows.push_back(row_of(contender, result));
      any_converged |= result.status == Status::converged;
      fmt::print(stderr, "{}: {}: {}\n", contender.label, to_string(result.status), result.reason);
    } catch (const InputError& refusal) {
      run.update({{"status", "refused"}, {"reason", refusal.cause()}});
      rows.push_back({contender.label, "refused"});
      fmt::print(stderr, "{}\n", refusal.cause());
    }
    runs.push_back(run);
  }
  if (arguments.json) {
    fmt::print("{}", study::to_text({{"runs", runs}}));
  } else {
    print_table(rows);
    fmt::print("Published figures are in brackets.\n");
  }
  return any_converged ? Exit::success : Exit::not_reached;
}

}  // namespace fluxmap::app
