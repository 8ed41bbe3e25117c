#pragma once

#include <filesystem>
#include <fstream>

#include "study/commands/parameter_sweep.h"
#include "study/journal/sweep_journal.h"

namespace fluxmap::study {

/// The folder of `sweep --out`, which no other sweep can use meanwhile.
class SweepFolder {
 public:
  /// Throws an InputError if the folder is in use, or has a file of the user's or of a run's under
  /// one of our names.
  SweepFolder(const std::filesystem::path& folder, const ParameterSweep& survey,
              SweepJournal::Warn warn);

  [[nodiscard]] SweepJournal& journal() { return journal_; }
  /// To sweep.csv, at once.
  void add_row(const std::string& row);

 private:
  SweepJournal journal_;
  std::filesystem::path table_path_;
  std::ofstream table_;
};

}  // namespace fluxmap::study
