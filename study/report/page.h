#pragma once

#include <string>
#include <vector>

#include "study/case.h"
#include "study/report/markup.h"

namespace fluxmap::study {

/// What a report shows besides the result.
struct ReportAssets {
  /// Each kind of picture, at the points of the sweep.
  std::vector<std::vector<Figure>> start_pictures, final_pictures;
  /// The second level at the final design.
  Evaluation coarse;
  Evaluation start;
  bool is_start_coarse = false;
};

/// One HTML page that needs no other file.
std::string report_page(const Case& study, const Result& result, const ReportAssets& assets);

}  // namespace fluxmap::study
