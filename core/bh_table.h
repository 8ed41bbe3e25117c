#pragma once

#include <string>
#include <string_view>

#include "core/bh_curve.h"

namespace fluxmap {

/// A B-H table: H in A/m and then B in T, unless its header names another order or other units.
BhCurve parse_bh_table(std::string_view text, const std::string& file);

}  // namespace fluxmap
