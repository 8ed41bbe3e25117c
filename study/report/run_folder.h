#pragma once

#include <filesystem>

#include "study/case.h"
#include "study/journal/journal.h"

namespace fluxmap::study {

/// The folder of `run --out`, which no other run can use meanwhile.
class RunFolder {
 public:
  /// Throws an InputError if the folder is in use, or has a file of the user's under one of our
  /// names.
  RunFolder(const std::filesystem::path& folder, const Case& study, Problem problem,
            const Options& options);

  /// It works through the journal.
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const std::vector<std::string>& notes() const { return journal_.notes(); }
  /// Searches, and writes result.json, history.csv and report.html. What has to be solved for the
  /// pictures is added to the result's evaluations.
  Result solve(const Options& options);

 private:
  const Case* study_;
  Journal journal_;
  Problem problem_;
};

}  // namespace fluxmap::study
