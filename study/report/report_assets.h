#pragma once

#include <filesystem>
#include <optional>

#include "study/report/page.h"

namespace fluxmap::study {

/// The start is not worth a fine evaluation where a coarse one shows it too.
bool is_start_coarse(const Case& study, const Problem& problem);

/// Solves what the report shows besides the result, and adds that to the result's evaluations. The
/// pictures are left in `start` and `final` within the folder. `start` is for one that is solved.
ReportAssets gather_assets(const Case& study, const Problem& problem,
                           const std::filesystem::path& folder, Result& result,
                           std::optional<Evaluation> start = {});

}  // namespace fluxmap::study
