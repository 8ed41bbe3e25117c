#include "study/report/report_assets.h"

#include <algorithm>

#include "core/problem/corners.h"
#include "study/case_model.h"
#include "study/report/stored_pictures.h"

namespace fluxmap::study {
namespace {

void count(const Evaluation& evaluation, std::size_t place, Result& result) {
  result.evaluations[place].second += evaluation.solves;
  add_discipline_counts(evaluation, result.disciplines);
}

}  // namespace

bool is_start_coarse(const Case& study, const Problem& problem) {
  if (problem.levels.size() < 2) return false;
  const CaseModel& finest = *study.model(problem.levels[0].name);
  const CaseModel& coarse = *study.model(problem.levels[1].name);
  return !finest.traits().writes_pictures ||
         (coarse.kind() == finest.kind() &&
          coarse.traits().keeps_meshes == finest.traits().keeps_meshes);
}

ReportAssets gather_assets(const Case& study, const Problem& problem,
                           const std::filesystem::path& folder, Result& result,
                           std::optional<Evaluation> start) {
  ReportAssets assets;
  const std::vector<NamedModel>& levels = problem.levels;
  const CaseModel& finest = *study.model(levels.front().name);
  // One level's evaluation, which leaves its pictures in the folder `name`.
  const auto depict = [&](std::size_t level, const std::vector<double>& design, const char* name) {
    const NamedModel& chosen = levels[level];
    const bool has_pictures = study.model(chosen.name)->traits().writes_pictures;
    Evaluation evaluation =
        (chosen.aside ? chosen.aside : chosen.model)
            ->evaluate(design, {.folder = has_pictures ? folder / name : std::filesystem::path()});
    count(evaluation, level == 0 ? result.evaluations.size() - 1 : level, result);
    return evaluation;
  };
  if (levels.size() > 1) {
    assets.coarse =
        (levels[1].aside ? levels[1].aside : levels[1].model)->evaluate(result.design, {});
    keep_worst_corners(assets.coarse.outputs, problem.goal.get(), result.design);
    count(assets.coarse, 1, result);
  }
  const bool draws = finest.traits().writes_pictures;
  const bool has_curves = std::ranges::any_of(
      result.outputs, [](const Output& output) { return output.values.size() > 1; });
  if (!draws && !has_curves) return assets;
  assets.is_start_coarse = is_start_coarse(study, problem);
  if (draws || !assets.is_start_coarse) result.evaluations.emplace_back("report", 0);
  if (draws && !depict(0, result.design, "final").failure)
    assets.final_pictures =
        stored_pictures(folder / "final", study, finest.name(), result.design, "Final design");
  const std::size_t level = assets.is_start_coarse ? 1 : 0;
  if (start) {
    count(*start, result.evaluations.size() - 1, result);
  } else {
    // The final check's mesh is finer than asked and for another design, so a new one is quicker.
    study.model(levels[level].name)->set_meshes({});
    start = depict(level, study.start(), "start");
  }
  assets.start = std::move(*start);
  if (assets.start.failure) {
    assets.start.outputs.clear();
    return assets;
  }
  keep_worst_corners(assets.start.outputs, problem.goal.get(), study.start());
  if (draws)
    assets.start_pictures =
        stored_pictures(folder / "start", study, levels[level].name, study.start(), "Start");
  return assets;
}

}  // namespace fluxmap::study
