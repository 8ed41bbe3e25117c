#pragma once

#include <span>
#include <vector>

#include "fem/geometry/mirror.h"
#include "fem/physics/magnetostatics_3d/medium.h"

namespace fluxmap::fem::solid {

/// A quantity as a weighted sum over the field, with all that does not depend on the refinement.
struct Functional {
  const Quantity* quantity = nullptr;
  /// By zone: the weight of its integral. For a force, 1 in the body and 0 elsewhere.
  std::vector<Dual> factors{};
  /// The base mesh's point at which a point value is taken.
  int point = -1;
  /// For a force: what its sum is multiplied by, the pivot in metres, and at the base mesh's points
  /// the fraction of the body's virtual displacement (empty if the body is not magnetic).
  double copies = 1;
  MovingPoint3 pivot{};
  std::span<const double> displacement{};
  /// For a flux linkage, by zone: the source field of one ampere in the winding.
  std::vector<Source<Dual>> linked{};
  std::optional<ClosedGap> gap{};
};

/// All but the displacements.
std::vector<Functional> functionals_of(const Layout& layout, const BaseMesh& mesh,
                                       std::span<const Quantity> quantities);

/// 1 on the body's magnetic regions, 0 on all other magnetic matter, 1/2 where the two touch, and
/// smooth in between.
std::vector<double> virtual_displacement(const Device& device, const BaseMesh& mesh,
                                         const Quantity& force);

/// Whether a symmetry plane cuts the body of a force, which is then one with its mirror image.
bool cuts_body(const BaseMesh& mesh, int plane, const Quantity& force);

}  // namespace fluxmap::fem::solid
