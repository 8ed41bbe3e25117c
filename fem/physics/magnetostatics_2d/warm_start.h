#pragma once

#include <memory>
#include <vector>

#include "fem/geometry/slider.h"
#include "fem/linalg/cholesky.h"
#include "fem/space/2d/linear_system.h"

namespace fluxmap::fem::plane {

using SymmetricSystem = LinearSystem<Cholesky>;

/// What a solution in the plane hands on to the next design.
struct WarmStart {
  Box far;
  Box extent;
  std::shared_ptr<const BaseMesh> base;
  /// After reading there is only the mesh, since a space needs a layout too.
  std::shared_ptr<const RefinedMesh<2>> stored_mesh;
  std::shared_ptr<const Space> space;
  std::shared_ptr<SymmetricSystem> system;
  std::vector<double> potential;
  /// By cell of the base mesh, and for those parts by quantity; see Functional.
  std::vector<int> parts;
  std::vector<std::vector<double>> displacements;
  /// As the base mesh was made, and what of that may move along a slideway.
  Pose pose;
  std::optional<Slider> slider;

  template <class Archive>
  void save(Archive& archive) const {
    archive(far, extent, base, space ? space->mesh() : *stored_mesh, potential, parts,
            displacements, pose, slider);
  }
  template <class Archive>
  void load(Archive& archive) {
    RefinedMesh<2> mesh;
    archive(far, extent, base, mesh, potential, parts, displacements, pose, slider);
    stored_mesh = std::make_shared<RefinedMesh<2>>(std::move(mesh));
  }
};

}  // namespace fluxmap::fem::plane
