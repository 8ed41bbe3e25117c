#pragma once

#include <vector>

#include "fem/physics/transient_2d/body_path.h"
#include "fem/space/2d/mapping.h"

namespace fluxmap::fem::plane::transient {

struct FieldCell {
  CellNodes nodes;
  int part;
  /// The cell of the Space that it is, or whose edge it lies on; else -1.
  int source = -1;
  bool is_in_body = false;
};

/// The cells that keep their shape: those of the body, and those that stand still. They lie as in
/// the Space, in metres. The air in which the body moves, the band, is left out.
struct RigidMesh {
  enum class Owner { stator, body, band };

  /// An edge of the band, which lies to its left.
  struct BandEdge {
    int from, to, middle;
    int source;
  };
  /// A straight boundary along which the body slides, such as the axis.
  struct Slideway {
    double level;
    bool is_dirichlet;
  };

  /// `owners` are by cell of the base mesh. Where body and stator touch, each has nodes of its own.
  RigidMesh(const Mapping<double>& mapping, const std::vector<Owner>& owners,
            const BodyPath& body_path);

  std::vector<Point> nodes;
  /// By node.
  std::vector<int> sources;
  std::vector<bool> is_on_body, is_dirichlet;
  std::vector<Space::DofConstraint> ties;
  std::vector<FieldCell> cells;
  std::vector<BandEdge> band_edges;
  std::vector<Slideway> slideways;
  BodyPath path;
};

}  // namespace fluxmap::fem::plane::transient
