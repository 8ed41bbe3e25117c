#include "study/report/run_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "core/problem/corners.h"
#include "core/system/interrupt.h"
#include "core/text/csv.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"
#include "study/case_model.h"
#include "study/report/front_table.h"
#include "study/report/json.h"
#include "study/report/resolved_case.h"
#include "study/report/stored_pictures.h"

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

void count(const Evaluation& evaluation, std::size_t place, Result& result) {
  result.evaluations[place].second += evaluation.solves;
  add_discipline_counts(evaluation, result.disciplines);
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

Evaluation RunFolder::depict(std::size_t level, const std::vector<double>& design, const char* name,
                             Result& result) {
  const NamedModel& chosen = problem_.levels[level];
  const bool draws = study_->model(chosen.name)->traits().writes_pictures;
  Evaluation evaluation =
      (chosen.aside ? chosen.aside : chosen.model)
          ->evaluate(design, {.folder = draws ? journal_.folder() / name : fs::path()});
  count(evaluation, level == 0 ? result.evaluations.size() - 1 : level, result);
  return evaluation;
}

ReportAssets RunFolder::gather_assets(Result& result) {
  ReportAssets assets;
  const std::vector<NamedModel>& levels = problem_.levels;
  const CaseModel& finest = *study_->model(levels.front().name);
  if (levels.size() > 1) {
    assets.coarse =
        (levels[1].aside ? levels[1].aside : levels[1].model)->evaluate(result.design, {});
    keep_worst_corners(assets.coarse.outputs, problem_.goal.get(), result.design);
    count(assets.coarse, 1, result);
  }
  const bool draws = finest.traits().writes_pictures;
  const bool has_curves = std::ranges::any_of(
      result.outputs, [](const Output& output) { return output.values.size() > 1; });
  if (!draws && !has_curves) return assets;
  // The start is not worth a fine evaluation where a coarse one shows it too.
  const CaseModel* coarse = levels.size() > 1 ? study_->model(levels[1].name).get() : nullptr;
  assets.is_start_coarse =
      coarse != nullptr &&
      (!draws || (coarse->kind() == finest.kind() &&
                  coarse->traits().keeps_meshes == finest.traits().keeps_meshes));
  if (draws || !assets.is_start_coarse) result.evaluations.emplace_back("report", 0);
  if (draws && !depict(0, result.design, "final", result).failure)
    assets.final_pictures = stored_pictures(journal_.folder() / "final", *study_, finest.name(),
                                            result.design, "Final design");
  const std::size_t level = assets.is_start_coarse ? 1 : 0;
  assets.start = depict(level, study_->start(), "start", result);
  if (assets.start.failure) {
    assets.start.outputs.clear();
    return assets;
  }
  keep_worst_corners(assets.start.outputs, problem_.goal.get(), study_->start());
  if (draws)
    assets.start_pictures = stored_pictures(journal_.folder() / "start", *study_,
                                            levels[level].name, study_->start(), "Start");
  return assets;
}

void RunFolder::finish(Result& result) {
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
    if (!result.design.empty() && !result.is_interrupted) assets = gather_assets(result);
  } catch (const Interrupted&) {
    result.warnings.emplace_back("the report has no pictures, because the run was stopped");
  }
  write_result();
  write_text_file(folder / "report.html", report_page(*study_, result, assets));
}

}  // namespace fluxmap::study
