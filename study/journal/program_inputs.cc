#include "study/journal/program_inputs.h"

#include <algorithm>

#include "study/journal/digest.h"

namespace fluxmap::study {

std::map<std::string, std::string> digests_of_program_files(const CaseModel& model) {
  std::map<std::string, std::string> digests;
  for (const ProgramFile& file : model.simulator().sources().program_files) {
    if (std::string digest = digest_of_file(file.path); !digest.empty())
      digests[file.name] = std::move(digest);
  }
  return digests;
}

void ProgramInputs::learn_from(const JournalRecord& record) {
  if (record.evaluation.failure) return;
  std::vector<std::string>& names =
      always_written_.try_emplace(record.model, record.written).first->second;
  std::erase_if(names, [&](const std::string& name) {
    return std::ranges::count(record.written, name) == 0;
  });
}

bool ProgramInputs::is_current(const JournalRecord& record, const CaseModel& model) {
  const auto written = always_written_.find(model.digest());
  const auto is_as_recorded = [&](const ProgramFile& file) {
    const bool is_read = file.is_input || (written != always_written_.end() &&
                                           std::ranges::count(written->second, file.name) == 0);
    if (!is_read) return true;
    if (!digests_.contains(file.path)) digests_[file.path] = digest_of_file(file.path);
    const auto recorded = record.files.find(file.name);
    return (recorded != record.files.end() ? recorded->second : "") == digests_[file.path];
  };
  return record.model == model.digest() &&
         std::ranges::all_of(model.simulator().sources().program_files, is_as_recorded);
}

}  // namespace fluxmap::study
