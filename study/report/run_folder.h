#pragma once

#include <filesystem>

#include "study/case.h"

namespace fluxmap::study {

/// Writes result.json, history.csv and report.html. For the report, the levels are solved once more
/// at the first and the last design; `result` then counts that too.
void write_run_folder(const std::filesystem::path& folder, const Case& study,
                      const Problem& problem, Result& result);

}  // namespace fluxmap::study
