#include "study/journal/replay.h"

#include <algorithm>
#include <utility>

#include "study/distributed/concurrent_view.h"
#include "study/journal/program_inputs.h"

namespace fluxmap::study {
namespace {

/// A run that is given a larger budget goes on from before the old one's last steps.
constexpr std::size_t meshes_kept_by_a_run = 4;

bool is_for_pictures(const Request& request) { return !request.folder.empty() && !request.finer; }

}  // namespace

class Replay::View : public ModelView {
 public:
  View(std::shared_ptr<Replay> replay, std::shared_ptr<Model> solver, bool moves_meshes)
      : ModelView(std::move(solver)), replay_(std::move(replay)), moves_meshes_(moves_meshes) {}

  Evaluation evaluate(std::span<const double> design, const Request& request) override {
    const CaseModel& model = *replay_->model_;
    return replay_->evaluate(
        seen(), moves_meshes_,
        {model.name(), model.digest(), {design.begin(), design.end()}, request});
  }

 private:
  std::shared_ptr<Replay> replay_;
  bool moves_meshes_;
};

Replay::Replay(Journal& journal, std::shared_ptr<CaseModel> model, bool is_finest)
    : journal_(&journal),
      model_(std::move(model)),
      is_finest_(is_finest),
      store_(journal.folder() / "meshes", meshes_kept_by_a_run) {
  ProgramInputs inputs;
  for (const JournalRecord& record : journal.earlier_records()) inputs.learn_from(record);
  for (const Journal::EarlierRecord& record : journal.earlier_records()) {
    if (!inputs.is_current(record, *model_)) {
      stale_count_ +=
          record.level == model_->name() && record.design.size() == model_->variables().size() ? 1
                                                                                               : 0;
      continue;
    }
    if (!record.meshes.empty()) store_.keep(record.meshes, record.request.finer);
    if (is_for_pictures(record.request) ||
        (record.evaluation.failure && record.search != journal.search()))
      continue;
    valid_.push_back(&record);
    unused_[key_of(record.design)].push_back(&record);
  }
}

std::vector<SolvedDesign> Replay::inherit(int first) {
  std::vector<SolvedDesign> designs;
  for (const Journal::EarlierRecord* record : valid_) {
    if (record->search < first || record->search == journal_->search()) continue;
    store_.make_due(record->meshes);
    if (!record->request.finer) designs.push_back({record->design, record->evaluation});
  }
  return designs;
}

std::shared_ptr<Model> Replay::view(std::shared_ptr<Model> solver, bool moves_meshes) {
  return std::make_shared<View>(shared_from_this(), std::move(solver), moves_meshes);
}

Evaluation Replay::evaluate(Model& solver, bool moves_meshes, JournalRecord asked) {
  if (is_for_pictures(asked.request)) {
    if (std::optional<Evaluation> answer = journal_->shown(asked)) return *answer;
  }
  {
    const std::scoped_lock lock(mutex_);
    if (std::optional<Evaluation> answer = recall(asked)) return *answer;
    if (const std::optional<Meshes> meshes = store_.take_due()) model_->set_meshes(*meshes);
  }
  return journal_->solve(std::move(asked), *model_, solver, moves_meshes ? &store_ : nullptr,
                         is_finest_ && model_->traits().is_expensive);
}

std::optional<Evaluation> Replay::recall(const JournalRecord& asked) {
  const auto there = unused_.empty() ? unused_.end() : unused_.find(key_of(asked.design));
  if (there == unused_.end() || is_for_pictures(asked.request)) return std::nullopt;
  const auto found = std::ranges::find_if(there->second, [&](const JournalRecord* record) {
    return record->request.finer == asked.request.finer &&
           (record->request.gradient || !asked.request.gradient);
  });
  if (found == there->second.end()) return std::nullopt;
  Evaluation answer = (*found)->evaluation;
  store_.make_due((*found)->meshes);
  there->second.erase(found);
  for (Output& output : answer.outputs)
    output.gradient.resize(asked.request.gradient ? output.gradient.size() : 0);
  return answer;
}

}  // namespace fluxmap::study
