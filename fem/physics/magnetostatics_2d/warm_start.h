#pragma once

#include <memory>
#include <vector>

#include "fem/space/2d/space.h"

namespace fluxmap::fem {

/// What a solution in the plane hands on to the next design.
struct PlaneMemory {
  Box far;
  Box extent;
  std::shared_ptr<const Space> space;
  std::vector<double> potential;
  /// By cell of the base mesh, and for those parts by quantity; see Functional.
  std::vector<int> parts;
  std::vector<std::vector<double>> displacements;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(far, extent, space, potential, parts, displacements);
  }
};

}  // namespace fluxmap::fem
