#pragma once

#include <memory>
#include <vector>

#include "fem/linalg/cholesky.h"
#include "fem/space/2d/linear_system.h"

namespace fluxmap::fem::plane {

using SymmetricSystem = LinearSystem<Cholesky>;

/// What a solution in the plane hands on to the next design.
struct WarmStart {
  Box far;
  Box extent;
  std::shared_ptr<const Space> space;
  std::shared_ptr<SymmetricSystem> system;
  std::vector<double> potential;
  /// By cell of the base mesh, and for those parts by quantity; see Functional.
  std::vector<int> parts;
  std::vector<std::vector<double>> displacements;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(far, extent, space);
    if (!system) system = std::make_shared<SymmetricSystem>(*space, SymmetricSystem::Unread());
    archive(*system, potential, parts, displacements);
  }
};

}  // namespace fluxmap::fem::plane
