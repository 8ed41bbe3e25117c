#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/material.h"
#include "core/outline.h"

namespace fluxmap::fem {

enum class Symmetry { planar, axisymmetric };

/// How the flux meets a boundary: along it (A = 0), or at right angles, as on ideal iron.
enum class Flux { parallel, normal };

struct Region {
  std::string name;
  Outline outline;
  Origin origin{};
  Material material{};
  /// The direction of the remanence, of length 1.
  MovingPoint magnetization{};
  /// In A/m^2 or, if `current_is_total`, in ampere-turns.
  Dual current = 0.0;
  bool current_is_total = false;
  Dual turns = 1.0;
};

/// The device is mirrored in the line where coordinate `axis` (0 for x) equals `position`. Only
/// the side with the larger coordinate is solved.
struct SymmetryPlane {
  int axis = 0;
  Dual position = 0.0;
  Flux flux = Flux::parallel;
};

struct Boundary {
  Outline outline;
  Flux flux = Flux::parallel;
};

/// A magnetostatic problem at one design. Lengths are in `unit`; a later region covers an earlier.
struct Device {
  Symmetry symmetry = Symmetry::planar;
  double unit = 1;  // m
  Dual depth = 1.0;
  std::vector<Region> regions{};
  std::vector<SymmetryPlane> planes{};
  /// Without one, space is open.
  std::optional<Boundary> boundary{};
  /// Outlines that the mesh has to follow besides. With all the places of a moving coil or magnet
  /// here, one mesh serves them all, and in a linear problem so does one factorisation.
  std::span<const Outline> guides{};

  [[nodiscard]] bool is_axisymmetric() const { return symmetry == Symmetry::axisymmetric; }
  /// Regions are the first parts of a drawing; the air round them is the last.
  [[nodiscard]] int air() const { return static_cast<int>(regions.size()); }
  /// How many copies of the solved part make the whole.
  [[nodiscard]] double copies() const { return 1 << planes.size(); }
};

/// Something to be computed from the field.
struct Quantity {
  enum class Kind {
    flux_density,
    flux_density_x,
    flux_density_y,
    mean_flux_density,
    peak_flux_density,
    force_x,
    force_y,
    torque,
    flux_linkage,
    energy,
    coenergy
  };

  Kind kind = Kind::energy;
  /// For an energy, none means all of space.
  std::vector<int> regions{};
  /// Where a flux density is taken, or the pivot of a torque.
  MovingPoint point{};
  Origin origin{};

  [[nodiscard]] bool is_at_point() const { return kind <= Kind::flux_density_y; }
  [[nodiscard]] bool is_mechanical() const { return kind >= Kind::force_x && kind <= Kind::torque; }
};

}  // namespace fluxmap::fem
