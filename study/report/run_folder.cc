#include "study/report/run_folder.h"

#include <fmt/format.h>

#include <fstream>

#include "core/system/interrupt.h"
#include "core/text/csv.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"
#include "study/report/front_table.h"
#include "study/report/json.h"
#include "study/report/report_assets.h"
#include "study/report/resolved_case.h"
#include "study/report/start_field.h"

namespace fluxmap::study {
namespace {

namespace fs = std::filesystem;

std::string history_csv(const Result& result, const std::vector<Variable>& variables) {
  std::string text = fmt::format("evaluation,cost,violation,step,seconds,{},failure\n",
                                 fmt::join(names_of(variables), ","));
  for (const Step& step : result.history) {
    text +=
        fmt::format("{},{},{},{},{},{}\n", step.number,
                    step.failure.empty() ? fmt::format("{},{}", step.cost, step.violation) : ",",
                    step.length, step.seconds, fmt::join(step.design, ","), csv_text(step.failure));
  }
  return text;
}

std::string front_csv(const Result& result, const std::vector<Variable>& variables) {
  TextRows rows =
      front_table(result, variables, [](double value) { return fmt::format("{}", value); });
  for (std::size_t column = 0; column < result.objectives.size(); ++column)
    rows.front()[column] = csv_text(rows.front()[column]);
  std::string text;
  for (const auto& row : rows) text += fmt::format("{}\n", fmt::join(row, ","));
  return text;
}

/// A run folder from before there were journals.
bool holds_a_result(const fs::path& folder) {
  const Json result = Json::parse(std::ifstream(folder / "result.json"), nullptr, false);
  return result.contains("status") && result.contains("equivalent_evaluations");
}

const fs::path& claimed(const fs::path& folder, const Case& study) {
  refuse_own_case(folder, study);
  std::error_code ignored;
  if (fs::exists(folder / Journal::file_name, ignored)) return folder;
  for (const char* name : {"resolved.toml", "meshes", "failed", "front.csv"})
    refuse_existing(folder / name);
  if (holds_a_result(folder)) return folder;
  for (const char* name : {"result.json", "history.csv", "report.html", "start", "final"})
    refuse_existing(folder / name);
  return folder;
}

}  // namespace

RunFolder::RunFolder(const fs::path& folder, const Case& study, Problem problem,
                     const Options& options)
    : study_(&study),
      journal_(claimed(folder, study)),
      problem_(journal_.begin(study, std::move(problem), options)) {
  problem_.final_folder = folder / "final";
  write_resolved_case(folder, study);
}

Result RunFolder::solve(const Options& options) {
  StartField start(*study_, problem_, journal_);
  Result result = study_->solve(problem_, options);
  if (result.is_interrupted) result.reason += ". The same command goes on from here";
  const fs::path& folder = journal_.folder();
  const auto write_result = [&] {
    write_text_file(folder / "result.json", to_text(to_json(result, study_->variables())));
  };
  // First, so that the result is safe whatever becomes of the pictures.
  journal_.end(result);
  write_result();
  write_text_file(folder / "history.csv", history_csv(result, study_->variables()));
  if (!result.objectives.empty())
    write_text_file(folder / "front.csv", front_csv(result, study_->variables()));
  ReportAssets assets;
  try {
    if (!result.design.empty() && !result.is_interrupted)
      assets = gather_assets(*study_, problem_, folder, result, start.take());
  } catch (const Interrupted&) {
    result.warnings.emplace_back("the report has no pictures, because the run was stopped");
  }
  write_result();
  write_text_file(folder / "report.html", report_page(*study_, result, assets));
  return result;
}

}  // namespace fluxmap::study
