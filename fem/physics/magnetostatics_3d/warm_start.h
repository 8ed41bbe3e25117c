#pragma once

#include <memory>
#include <vector>

#include "fem/space/3d/space.h"

namespace fluxmap::fem::solid {

/// What a solution in space hands on to the next design.
struct WarmStart {
  Box3 far;
  Box3 extent;
  std::shared_ptr<const Space> space;
  std::vector<double> potential;
  std::vector<double> steel_fields;
  /// By quantity.
  std::vector<std::vector<double>> displacements;
  std::vector<std::vector<double>> adjoints;

  /// The numbers of the unknowns depend on the ranks, so they are stored beside the fields.
  template <class Archive>
  void save(Archive& archive) const {
    archive(far, extent, space->base(), space->mesh(), space->numbering().cells, potential,
            steel_fields, displacements, adjoints);
  }
  template <class Archive>
  void load(Archive& archive) {
    std::shared_ptr<const BaseMesh> base;
    RefinedMesh<3> mesh;
    std::vector<CellNodes> numbers;
    archive(far, extent, base, mesh, numbers, potential, steel_fields, displacements, adjoints);
    space = std::make_shared<Space>(base, std::move(mesh));
    renumber(numbers, potential);
    for (std::vector<double>& adjoint : adjoints) renumber(numbers, adjoint);
  }

  void renumber(const std::vector<CellNodes>& before, std::vector<double>& field) const {
    const std::vector<double> old = field;
    for (int cell = 0; cell < space->cell_count() && !old.empty(); ++cell) {
      for (int node = 0; node < cell_nodes; ++node)
        field[space->nodes(cell)[node]] = old[before[cell][node]];
    }
  }
};

}  // namespace fluxmap::fem::solid
