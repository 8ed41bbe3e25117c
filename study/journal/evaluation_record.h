#pragma once

#include "study/report/json.h"

namespace fluxmap::study {

/// An evaluation whole and to the last bit, as journals hold it and ranks send it.
Json record_of(const Evaluation& evaluation);
Evaluation evaluation_from(const Json& record);

}  // namespace fluxmap::study
