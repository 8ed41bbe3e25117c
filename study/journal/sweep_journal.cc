#include "study/journal/sweep_journal.h"

#include <fmt/format.h>

#include <utility>

namespace fluxmap::study {
namespace {

std::string point_key(const JournalRecord& record) {
  return record.level + key_of(record.design) + key_of(record.constants);
}

std::size_t point_hash(const JournalRecord& record) {
  return std::hash<std::string>()(point_key(record));
}

}  // namespace

SweepJournal::SweepJournal(const std::filesystem::path& folder, const Json& description, Warn warn)
    : mesh_folder_(folder / "meshes"),
      warn_(std::move(warn)),
      recorder_(folder / file_name,
                [this](const Json& line, off_t place) { read_line(line, place); }) {
  failures_.clear();
  for (const std::string& note : recorder_.notes()) warn_(note);
  Json line{{"type", "sweep"}, {"version", FLUXMAP_VERSION}};
  line.update(description);
  recorder_.announce(line);
}

void SweepJournal::read_line(const Json& line, off_t place) {
  if (line.at("type") == "end") {
    for (const auto failure : std::exchange(failures_, {})) unused_.erase(failure);
  }
  if (line.at("type") != "evaluation") return;
  const JournalRecord record = JournalRecord::from_line(line);
  inputs_.learn_from(record);
  const auto entry = unused_.emplace(point_hash(record), place);
  if (record.evaluation.failure) failures_.push_back(entry);
}

void SweepJournal::end() {
  recorder_.announce({{"type", "end"}});
  // Sweeps that were stopped, and never resumed, have left theirs.
  MeshStore::empty_folder(mesh_folder_);
}

std::optional<JournalRecord> SweepJournal::recall(const JournalRecord& asked,
                                                  const CaseModel& model) {
  const std::scoped_lock lock(mutex_);
  bool has_stale_one = false;
  for (auto [entry, end] = unused_.equal_range(point_hash(asked)); entry != end; ++entry) {
    JournalRecord record = recorder_.record_at(entry->second);
    if (point_key(record) != point_key(asked)) continue;
    if (inputs_.is_current(record, model)) {
      unused_.erase(entry);
      return record;
    }
    has_stale_one = true;
  }
  if (has_stale_one && !std::exchange(has_warned_, true)) {
    warn_(fmt::format(
        "the model '{}' or one of its files has changed, so its points in the journal are not used",
        model.name()));
  }
  return std::nullopt;
}

SweepJournal::Chain::Chain(SweepJournal& journal, CaseModel& model, std::vector<double> constants)
    : journal_(&journal),
      model_(&model),
      constants_(std::move(constants)),
      store_(journal.mesh_folder_, 1) {}

Evaluation SweepJournal::Chain::evaluate(Model& solver, const std::vector<double>& design,
                                         bool is_last) {
  JournalRecord asked{model_->name(), model_->digest(), design, {.errors = true}};
  asked.constants = constants_;
  Evaluation answer;
  if (std::optional<JournalRecord> record = journal_->recall(asked, *model_)) {
    if (store_.make_due(record->meshes)) store_.keep(record->meshes);
    answer = std::move(record->evaluation);
  } else {
    if (const std::optional<Meshes> meshes = store_.take_due()) model_->set_meshes(*meshes);
    answer = journal_->recorder_.solve(std::move(asked), *model_, solver,
                                       is_last ? nullptr : &store_, false);
  }
  if (is_last) store_.drop_all();
  return answer;
}

}  // namespace fluxmap::study
