#pragma once

#include "study/femm/import.h"
#include "study/femm/plan.h"

namespace fluxmap::study {

/// The files of the case that a plan stands for.
ImportedCase case_text(const FemmFile& file, const FemmPlan& plan);

}  // namespace fluxmap::study
