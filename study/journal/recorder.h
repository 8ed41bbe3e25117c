#pragma once

#include <mutex>

#include "study/case_model.h"
#include "study/journal/journal_file.h"
#include "study/journal/journal_record.h"
#include "study/journal/mesh_store.h"

namespace fluxmap::study {

/// Has evaluations solved, and puts them in a journal's file. A failure's evidence goes to a folder
/// of its own beside that. Several threads may use it at once.
class Recorder {
 public:
  Recorder(const std::filesystem::path& file, const JournalFile::Reader& take);

  /// A line that is no evaluation.
  void announce(const Json& line);
  /// Asks `solver`, which is `model` or a view of it. The meshes that the model then has go to the
  /// store, if one is given. Unless `durably`, a quick evaluation may wait for the next to be
  /// flushed.
  Evaluation solve(JournalRecord record, const CaseModel& model, Model& solver, MeshStore* store,
                   bool durably);

  [[nodiscard]] JournalRecord record_at(off_t place) const;
  /// What the user should know of the file.
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  void add(const JournalRecord& record, double seconds, bool durably);
  std::string keep_evidence(const JournalRecord& record);

  std::filesystem::path folder_;
  int failures_ = 0;
  double unflushed_seconds_ = 0;
  std::mutex mutex_;
  JournalFile file_;
};

}  // namespace fluxmap::study
