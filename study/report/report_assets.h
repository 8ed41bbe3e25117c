#pragma once

#include <filesystem>

#include "study/report/page.h"

namespace fluxmap::study {

/// Solves what the report shows besides the result, and adds that to the result's evaluations. The
/// pictures are left in `start` and `final` within the folder.
ReportAssets gather_assets(const Case& study, const Problem& problem,
                           const std::filesystem::path& folder, Result& result);

}  // namespace fluxmap::study
