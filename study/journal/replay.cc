#include "study/journal/replay.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "study/aside_view.h"
#include "study/digest.h"

namespace fluxmap::study {
namespace {

bool is_for_pictures(const Request& request) { return !request.folder.empty() && !request.finer; }

/// A design that has no mesh can often still be drawn.
void add_drawings(const CaseModel& model, Journal::Record& record) {
  try {
    for (const auto& [name, picture] : model.draw(record.design))
      record.evaluation.evidence[name] = picture;
  } catch (const InputError& error) {
    record.evaluation.evidence["geometry.txt"] = error.what();
  }
}

}  // namespace

class Replay::View : public ModelView {
 public:
  View(std::shared_ptr<Replay> replay, std::shared_ptr<Model> solver, bool moves_meshes)
      : ModelView(std::move(solver)), replay_(std::move(replay)), moves_meshes_(moves_meshes) {}

  Evaluation evaluate(std::span<const double> design, const Request& request) override {
    const CaseModel& model = *replay_->model_;
    return replay_->evaluate(
        seen(), moves_meshes_,
        {model.name(), model.digest(), {design.begin(), design.end()}, request, {}});
  }

 private:
  std::shared_ptr<Replay> replay_;
  bool moves_meshes_;
};

Replay::Replay(Journal& journal, std::shared_ptr<CaseModel> model, bool is_finest)
    : journal_(&journal),
      model_(std::move(model)),
      is_finest_(is_finest),
      store_(journal.folder() / "meshes") {
  const std::map<std::string, std::string> inputs = digests_of_inputs();
  for (const Journal::Record& record : journal.earlier_records()) {
    const auto had = [&](const auto& input) {
      const auto found = record.files.find(input.first);
      return (found != record.files.end() ? found->second : "") == input.second;
    };
    if (record.model != model_->digest() || !std::ranges::all_of(inputs, had)) {
      stale_count_ +=
          record.level == model_->name() && record.design.size() == model_->variables().size() ? 1
                                                                                               : 0;
      continue;
    }
    if (!record.meshes.empty()) store_.keep(record.meshes);
    if (is_for_pictures(record.request) ||
        (record.evaluation.failure && record.search != journal.search()))
      continue;
    valid_.push_back(&record);
    unused_[key_of(record.design)].push_back(&record);
  }
}

std::map<std::string, std::string> Replay::digests_of_files() const {
  std::map<std::string, std::string> digests;
  for (const ProgramFile& file : model_->simulator().program_files()) {
    if (std::string digest = digest_of_file(file.path); !digest.empty())
      digests[file.name] = std::move(digest);
  }
  return digests;
}

std::map<std::string, std::string> Replay::digests_of_inputs() const {
  std::map<std::string, std::string> digests;
  for (const ProgramFile& file : model_->simulator().program_files()) {
    const auto has_left_alone = [&](const Journal::Record& record) {
      return record.model == model_->digest() && !record.evaluation.failure &&
             std::ranges::count(record.written, file.name) == 0;
    };
    if (file.is_input || std::ranges::any_of(journal_->earlier_records(), has_left_alone))
      digests[file.name] = digest_of_file(file.path);
  }
  return digests;
}

std::vector<SolvedDesign> Replay::inherit(int first) {
  std::vector<SolvedDesign> designs;
  for (const Journal::Record* record : valid_) {
    if (record->search < first || record->search == journal_->search()) continue;
    if (store_.has(record->meshes)) due_meshes_ = record->meshes;
    if (!record->request.finer) designs.push_back({record->design, record->evaluation});
  }
  return designs;
}

std::shared_ptr<Model> Replay::view(std::shared_ptr<Model> solver, bool moves_meshes) {
  return std::make_shared<View>(shared_from_this(), std::move(solver), moves_meshes);
}

Evaluation Replay::evaluate(Model& solver, bool moves_meshes, Journal::Record asked) {
  if (is_for_pictures(asked.request) && journal_->shows(asked)) return {.solves = 0};
  {
    const std::scoped_lock lock(mutex_);
    if (std::optional<Evaluation> answer = recall(asked)) return *answer;
    if (!due_meshes_.empty()) model_->set_meshes(store_.load(std::exchange(due_meshes_, "")));
  }
  return solve_and_record(solver, moves_meshes, std::move(asked));
}

std::optional<Evaluation> Replay::recall(const Journal::Record& asked) {
  const auto there = unused_.empty() ? unused_.end() : unused_.find(key_of(asked.design));
  if (there == unused_.end() || is_for_pictures(asked.request)) return std::nullopt;
  const auto found = std::ranges::find_if(there->second, [&](const Journal::Record* record) {
    return record->request.finer == asked.request.finer &&
           (record->request.gradient || !asked.request.gradient);
  });
  if (found == there->second.end()) return std::nullopt;
  Evaluation answer = (*found)->evaluation;
  if (store_.has((*found)->meshes)) due_meshes_ = (*found)->meshes;
  there->second.erase(found);
  for (Output& output : answer.outputs)
    output.gradient.resize(asked.request.gradient ? output.gradient.size() : 0);
  return answer;
}

Evaluation Replay::solve_and_record(Model& solver, bool moves_meshes, Journal::Record record) {
  const bool durably = is_finest_ && model_->simulator().is_dear();
  if (durably) journal_->reserve_room();
  record.files = digests_of_files();
  const auto started = std::chrono::steady_clock::now();
  record.evaluation = solver.evaluate(record.design, record.request);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
  for (const auto& [name, digest] : digests_of_files()) {
    if (!record.files.contains(name) || record.files[name] != digest)
      record.written.push_back(name);
  }
  Evaluation answer = record.evaluation;
  if (answer.failure) add_drawings(*model_, record);
  if (moves_meshes && model_->simulator().keeps_meshes())
    record.meshes = store_.save(model_->meshes(), durably);
  const std::string meshes = record.meshes;
  journal_->add(std::move(record), taken.count(), durably);
  if (!meshes.empty()) store_.keep(meshes);
  return answer;
}

}  // namespace fluxmap::study
