#pragma once

#include <string>
#include <vector>

#include "study/case.h"

namespace fluxmap::study {

/// What a report shows besides the result.
struct ReportAssets {
  /// As SVG.
  std::vector<std::string> start_pictures, final_pictures;
  /// The second level at the final design.
  Evaluation coarse;
};

/// One HTML page that needs no other file and runs no script.
std::string report_page(const Case& study, const Result& result, const ReportAssets& assets);

}  // namespace fluxmap::study
