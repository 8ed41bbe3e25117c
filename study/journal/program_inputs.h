#pragma once

#include "study/case_model.h"
#include "study/journal/journal_record.h"

namespace fluxmap::study {

/// By name; a file that is not there has none.
std::map<std::string, std::string> digests_of_program_files(const CaseModel& model);

/// Tells the files that an outside program reads from those that it writes, such as a log. An
/// argument that has changed during every evaluation is one of the latter.
class ProgramInputs {
 public:
  /// Give it every record of a journal, before asking it about any.
  void learn_from(const JournalRecord& record);
  /// Whether the record is of this very model, with the files that its program would read now.
  /// Each file is read once.
  bool is_current(const JournalRecord& record, const CaseModel& model);

 private:
  /// By model, the files that changed during each of its successes.
  std::map<std::string, std::vector<std::string>> always_written_;
  std::map<std::filesystem::path, std::string> digests_;
};

}  // namespace fluxmap::study
