#pragma once

#include <string>

#include "study/report/page.h"

namespace fluxmap::study {

/// An output that is a list, over what is swept: at the final design and at the start, with the
/// goal's limits and targets. As SVG.
std::string output_chart(const Case& study, const Result& result, const ReportAssets& assets,
                         const Output& output);

}  // namespace fluxmap::study
