#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "fem/mesh/3d/layout.h"
#include "fem/mesh/harmonic_extension.h"
#include "fem/space/3d/element.h"

namespace fluxmap::fem::solid {

/// Where the nodes of a base mesh are at one design, in the device's unit.
struct Placement {
  std::vector<Point3> nodes;
  /// velocities[variable][node]
  std::vector<std::vector<Point3>> velocities;
  /// Faces meet by chance at this very design and part at any other, so no mesh can follow them.
  bool topology_changes = false;
};

/// Moves the nodes of a mesh with the surfaces that they lie on. Points where three surfaces meet
/// go first. Then those on lines, those on surfaces and all the others each follow the earlier ones
/// smoothly, and are put back on their own surfaces.
class Morpher {
 public:
  /// The middle of edge `e` is node `points.size() + e`. `triangles` are the mesh's faces between
  /// zones and on boundaries, and `marked` the point of each of the layout's marks. Throws a
  /// SimulationError if a triangle lies on no face of the layout.
  Morpher(const Layout& layout, const std::vector<Point3>& points,
          const std::vector<Corners>& cells, const std::map<std::pair<int, int>, int>& edges,
          const std::vector<std::array<int, 3>>& triangles, std::span<const int> marked);

  /// Only to be read into.
  Morpher() = default;
  template <class Archive>
  void serialize(Archive& archive) {
    archive(points_, edges_, guides_, bent_middles_, stages_[0], stages_[1], stages_[2]);
  }

  /// Whether a middle node follows a curved surface.
  [[nodiscard]] bool is_bent(int node) const { return bent_middles_.contains(node); }
  [[nodiscard]] int bent_count() const { return static_cast<int>(bent_middles_.size()); }
  void straighten(int node) { bent_middles_.erase(node); }

  /// Nothing if a node cannot stay on all of its surfaces.
  [[nodiscard]] std::optional<Placement> place(const Layout& layout, int variables) const;

 private:
  /// The surfaces of a node. The first `rank` of them cross, and decide where it goes.
  struct Guides {
    std::vector<int> surfaces;
    int rank = 0;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(surfaces, rank);
    }
  };

  /// Of the node halfway between two points, which may be the same.
  static Guides rank_guides(const Layout& layout, const std::array<Point3, 2>& ends,
                            std::vector<int> surfaces);
  /// Returns whether the point stays on all its surfaces.
  static bool project_to_geometry(const Layout& layout, const Guides& guides, MovingPoint3& point,
                                  bool& topology_changes);
  template <std::size_t corner_count>
  void add_stage(const std::vector<std::array<int, corner_count>>& cells);

  std::vector<Point3> points_;
  std::vector<std::pair<int, int>> edges_;
  std::vector<Guides> guides_;  // by point
  std::map<int, Guides> bent_middles_;
  /// By the rank of the points that they move.
  std::array<std::optional<HarmonicExtension>, 3> stages_;
};

}  // namespace fluxmap::fem::solid
