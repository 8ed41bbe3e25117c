#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/geometry/cad_solid.h"
#include "fem/geometry/geo_script.h"

namespace fluxmap::fem {

/// The physical groups of a `.geo` at one design. Designs that look the same have equal `groups`,
/// and differ only in their `numbers`.
struct GeoGroups {
  /// A closed line of arcs. Its numbers are its two ends along `axis`, then x, y and the sweep of
  /// each corner.
  struct Ring {
    /// In the place of an axis: it stands for the next of the `solids`, and has no numbers.
    static constexpr int cad = -1;

    int corners = 0;
    int axis = 2;
    /// In the last ring before it that is none.
    bool is_hole = false;

    bool operator==(const Ring&) const = default;
  };
  struct Group {
    /// Its number, if it has no name.
    std::string name;
    int number = 0;
    std::vector<Ring> rings{};

    bool operator==(const Group&) const = default;
    template <class Archive>
    void serialize(Archive& archive) {
      archive(name, number, rings);
    }
  };

  std::vector<Group> groups;
  std::vector<double> numbers;
  std::vector<std::shared_ptr<const CadSolid>> solids;
  /// See Device::outline_error.
  double outline_error = 0;
};

/// Runs the script in Gmsh, and takes its physical surfaces or, if `is_solid`, volumes; without
/// any, each surface or volume is a group. Curves
/// other than lines and circles become chains of arcs, within `arc_tolerance` of their length.
/// Throws an InputError.
GeoGroups read_groups(const GeoScript& script, std::span<const double> values, bool is_solid,
                      double arc_tolerance);

}  // namespace fluxmap::fem
