#pragma once

#include <vector>

#include "fem/physics/transient_2d/rigid_mesh.h"

namespace fluxmap::fem::plane::transient {

/// The size of the band's cells is that of the edges round it, plus `growth` times the distance.
struct BandSizes {
  double growth = 1;
  /// Points at which the cells are no larger than `probe_size`, in metres.
  std::vector<Point> probes{};
  double probe_size = 0;
};

/// A mesh of the band for one displacement of the body, its centre, that deforms to those nearby.
/// It shares the nodes on its boundary with the rigid mesh. Displacements count from that mesh.
class BandMesh {
 public:
  /// Throws a SimulationError if Gmsh finds no mesh.
  BandMesh(const RigidMesh& rigid, const BandSizes& sizes, double centre, int air);

  [[nodiscard]] const std::vector<FieldCell>& cells() const { return cells_; }
  /// By node: the rigid mesh's that it is, or -1.
  [[nodiscard]] const std::vector<int>& rigid_nodes() const { return rigid_nodes_; }
  [[nodiscard]] bool is_dirichlet(int node) const { return is_dirichlet_[node]; }
  /// By node: the fraction of the body's motion that it makes.
  [[nodiscard]] const std::vector<double>& shares() const { return shares_; }

  [[nodiscard]] std::vector<Point> nodes_at(double displacement) const;
  /// How far it can go from its centre towards `limit` before a cell is too distorted.
  [[nodiscard]] double reach_towards(double limit) const;

 private:
  void add_middles(const RigidMesh& rigid, double tolerance);
  [[nodiscard]] bool is_sound_at(double displacement) const;

  BodyPath path_;
  double centre_;
  /// The corners come first.
  std::vector<Point> nodes_;
  std::vector<int> rigid_nodes_;
  std::vector<bool> is_dirichlet_;
  std::vector<double> shares_;
  /// By middle node: the ends of its edge.
  std::vector<std::array<int, 2>> edges_;
  std::vector<FieldCell> cells_;
};

}  // namespace fluxmap::fem::plane::transient
