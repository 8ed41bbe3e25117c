#pragma once

#include <vector>

#include "core/geometry/loops.h"
#include "study/femm/femm_file.h"

namespace fluxmap::study {

/// The geometry of a FEMM file as areas that cover one another.
struct FemmPlan {
  struct Area {
    Loop loop;
    const FemmFile::Row* label;
  };

  std::vector<Point> points;
  /// Each comes before those that lie within it.
  std::vector<Area> areas;
  /// Areas without a mesh.
  std::vector<Loop> holes;
  /// Round them all.
  Loop edge;
  /// By a link's id: its row, and its boundary property or null.
  std::vector<std::pair<const FemmFile::Row*, const FemmFile::Record*>> sources;
};

/// The file must outlive it. Throws an InputError unless each closed area has one label.
FemmPlan plan_of(const FemmFile& file);

}  // namespace fluxmap::study
