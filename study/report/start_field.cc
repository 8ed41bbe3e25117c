#include "study/report/start_field.h"

#include "core/system/parallel.h"
#include "study/case_model.h"
#include "study/report/report_assets.h"

namespace fluxmap::study {

StartField::StartField(const Case& study, const Problem& problem, Journal& journal) {
  const std::shared_ptr<CaseModel>& model = study.model(problem.levels.front().name);
  const JournalRecord asked{
      model->name(), model->digest(), study.start(), {.folder = journal.folder() / "start"}};
  // A solid field needs all cores and much memory for itself.
  const bool is_plane = model->kind() == "fem" && model->traits().ranks == Ranks::any;
  if (!is_plane || is_start_coarse(study, problem) || journal.shown(asked)) return;
  work_ = start_on_idle_core([this, model, asked, &journal] {
    const StopWhen abandoned([this] { return is_abandoned_.load(); });
    const std::shared_ptr<CaseModel> twin = model->clone();
    evaluation_ = journal.solve(asked, *twin, *twin, nullptr, false);
  });
}

std::optional<Evaluation> StartField::take() {
  if (work_.valid()) await(work_);
  return std::move(evaluation_);
}

}  // namespace fluxmap::study
