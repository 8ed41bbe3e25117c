#pragma once

#include <map>
#include <mutex>

#include "study/case.h"
#include "study/journal/recorder.h"

namespace fluxmap::study {

class Replay;

/// The record of all evaluations in a run folder. Methods are deterministic, so one that is given
/// the recorded answers again arrives where it was stopped.
///
/// A search is one method with one tolerance on one problem. The next search in the folder may use
/// the successes of earlier ones, but tries again what has failed.
class Journal {
 public:
  static constexpr const char* file_name = "journal.jsonl";

  struct EarlierRecord : JournalRecord {
    int search = 0;
  };

  explicit Journal(std::filesystem::path folder);

  /// Starts a search, or resumes the last one. Returns the problem with its finest level, and all
  /// other expensive ones, working through the journal, which must outlive it.
  Problem begin(const Case& study, Problem problem, const Options& options);
  void end(const Result& result);
  /// What the user should know of the journal's past.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

  // The rest is for the models that work through it.
  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] const std::vector<EarlierRecord>& earlier_records() const { return records_; }
  [[nodiscard]] int search() const { return search_; }
  /// The outputs of this design, if a subfolder holds its pictures.
  [[nodiscard]] std::optional<Evaluation> shown(const JournalRecord& wanted) const;
  /// As Recorder::solve.
  Evaluation solve(JournalRecord asked, const CaseModel& model, Model& solver, MeshStore* store,
                   bool durably);

 private:
  std::shared_ptr<Replay> add_replay(std::shared_ptr<CaseModel> model, bool is_finest);
  void read_record(const Json& line);
  void note_pictures(const JournalRecord& record);

  std::filesystem::path folder_;
  std::vector<EarlierRecord> records_;
  std::vector<std::shared_ptr<Replay>> replays_;
  /// By subfolder.
  std::map<std::string, JournalRecord> pictured_;
  /// The last search's line, and whether it may be resumed.
  Json last_search_ = Json::object();
  bool has_failed_ = false;
  int search_ = 0;
  mutable std::mutex mutex_;
  /// Opening it fills the above.
  Recorder recorder_;
  std::vector<std::string> notes_;
};

}  // namespace fluxmap::study
