#pragma once

#include <map>
#include <mutex>

#include "study/journal/program_inputs.h"
#include "study/journal/recorder.h"

namespace fluxmap::study {

/// The record of all points in a sweep's folder. Only their places in the file are in memory.
///
/// Any sweep may use the successes of earlier ones. A failure counts until a sweep has come to its
/// end, and is then tried again.
class SweepJournal {
 public:
  static constexpr const char* file_name = "sweep-journal.jsonl";
  using Warn = std::function<void(const std::string&)>;

  /// `description` has the keys of this sweep's line.
  SweepJournal(const std::filesystem::path& folder, const Json& description, Warn warn);
  /// Call it once every point has its answer.
  void end();

  /// Points that one model solves in order, each on the mesh of the one before.
  class Chain {
   public:
    /// `constants` are as in a JournalRecord.
    Chain(SweepJournal& journal, CaseModel& model, std::vector<double> constants);

    /// From the journal, or else from `solver`, which is the model or a view of it.
    Evaluation evaluate(Model& solver, const std::vector<double>& design, bool is_last);

   private:
    SweepJournal* journal_;
    CaseModel* model_;
    std::vector<double> constants_;
    MeshStore store_;
  };

 private:
  void read_line(const Json& line, off_t place);
  /// Each record is given once.
  std::optional<JournalRecord> recall(const JournalRecord& asked, const CaseModel& model);

  std::filesystem::path mesh_folder_;
  Warn warn_;
  bool has_warned_ = false;
  ProgramInputs inputs_;
  /// By a hash of the point.
  using Places = std::multimap<std::size_t, off_t>;
  Places unused_;
  /// Those since the last `end`.
  std::vector<Places::iterator> failures_;
  std::mutex mutex_;
  /// It comes last, because opening it fills the above.
  Recorder recorder_;
};

}  // namespace fluxmap::study
