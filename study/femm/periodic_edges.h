#pragma once

#include "study/femm/plan.h"

namespace fluxmap::study {

/// FEMM joins two periodic edges even if one is not quite the image of the other. This moves the
/// ends that miss by less than a thousandth of the model's size.
void align_periodic_edges(FemmPlan& plan);

}  // namespace fluxmap::study
