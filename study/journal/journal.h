#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "study/case.h"
#include "study/journal/journal_file.h"

namespace fluxmap::study {

/// The record of all evaluations in a run folder. Methods are deterministic, so one that is given
/// the recorded answers again arrives where it was stopped.
///
/// A search is one method with one tolerance on one problem. The next search in the folder may use
/// the successes of earlier ones, but tries again what has failed.
class Journal {
 public:
  /// One evaluation, as far as it is needed to find it again.
  struct Record {
    std::string level, model;
    std::vector<double> design;
    Request request;
    Evaluation evaluation;
    /// The meshes that it left, in a MeshStore.
    std::string meshes{};
    /// The digests of an outside program's files before it ran, and those that changed meanwhile.
    std::map<std::string, std::string> files{};
    std::vector<std::string> written{};
    int search = 0;
  };

  explicit Journal(std::filesystem::path folder);

  /// Starts a search, or resumes the last one. Returns the problem with its finest level, and all
  /// other dear ones, working through the journal, which must outlive it.
  Problem begin(const Case& study, Problem problem, const Options& options);
  void end(const Result& result);
  /// What the user should know of the journal's past.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

  // The rest is for the models that work through it.
  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] const std::vector<Record>& earlier_records() const { return records_; }
  [[nodiscard]] int search() const { return search_; }
  /// Whether a subfolder holds the pictures of this design.
  [[nodiscard]] bool shows(const Record& wanted) const;
  void reserve_room();
  /// A failure's evidence goes to a folder of its own.
  void add(Record record, double seconds, bool durably);

 private:
  void read_record(const Json& line);
  std::string keep_evidence(const Record& record);

  std::filesystem::path folder_;
  std::vector<Record> records_;
  /// By subfolder.
  std::map<std::string, std::string> pictured_;
  /// The last search's line, and whether it may be resumed.
  Json last_search_ = Json::object();
  bool has_failed_ = false;
  int search_ = 0;
  int failures_ = 0;
  std::vector<std::string> notes_;
  mutable std::mutex mutex_;
  double unflushed_seconds_ = 0;
  std::optional<JournalFile> file_;
};

/// Designs that differ by rounding alone have the same key.
std::string key_of(std::span<const double> design);

}  // namespace fluxmap::study
