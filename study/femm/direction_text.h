#pragma once

#include <string>

#include "study/femm/femm_file.h"

namespace fluxmap::study {

/// How a magnet's region moves from where it is drawn, as formulas.
struct MagnetMotion {
  /// In degrees, about the origin; empty for none.
  std::string angle;
  /// Whether the parameter `flips` reverses it.
  bool flips = false;
  bool is_reversed = false;
};

/// The `magnetization` of a block label. `scale` is FEMM's length unit in the case's.
std::string direction_text(const FemmFile::Row& label, const MagnetMotion& motion, double scale);

}  // namespace fluxmap::study
