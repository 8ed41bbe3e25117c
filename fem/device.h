#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/formula/open_formula.h"
#include "core/geometry/prism.h"
#include "core/materials/material.h"

namespace fluxmap::fem {

/// The fraction of the accuracy that cutting off open space may cost.
inline constexpr double cut_off_fraction = 1.0 / 200;

enum class Symmetry { planar, axisymmetric, solid };

/// How the flux meets a boundary: along it, or at right angles, as on ideal iron.
enum class Flux { parallel, normal };

/// A 3-D coil's winding lies round its bore, which is the region's outline: a rectangle whose
/// corners may be rounded, as far as to make a circle.
struct Winding {
  MovingPoint low, high;
  /// Of the bore's corners. Without one, the winding's corners are sharp inside and out.
  std::optional<Dual> radius;
  Dual thickness;
};

/// A piece of a region or, in the plane, a hole in the last piece before it.
struct RegionPiece {
  Prism prism;
  bool is_hole = false;
};

/// Not defined for a point on an outline.
bool contains(std::span<const RegionPiece> pieces, const Point3& point, bool is_solid);

/// A direction in the plane of x and y that differs from point to point.
struct DirectionField {
  /// In degrees from +x, of x, y and their polar angle in degrees.
  std::shared_ptr<const OpenFormula> angle{};
  std::vector<Dual> inputs{};
  /// By which its region has since turned about the origin, in radians, and then shifted.
  Dual turn = 0.0;
  MovingPoint shift{};

  [[nodiscard]] Dual radians_at(const MovingPoint& point) const;
};

/// What a region does in a field that alternates or that it moves through.
struct Induction {
  /// Of its own current, in radians.
  Dual phase = 0.0;
  /// Whether it is wound of strands, and so carries no eddy currents.
  bool is_stranded = false;
  /// In the plane: whether its ends are joined far away, so that it may carry a net current.
  bool is_shorted = false;
  MovingPoint velocity{};       // m/s
  Dual angular_velocity = 0.0;  // rad/s, about the origin
};

struct Region {
  std::string name;
  Outline outline;
  Origin origin{};
  Material material{};
  /// The direction of the remanence, of length 1.
  MovingPoint3 magnetization{};
  /// In A/m^2 or, if `current_is_total`, in ampere-turns.
  Dual current = 0.0;
  bool current_is_total = false;
  Dual turns = 1.0;
  /// In 3-D only.
  Extrusion extrusion{};
  std::optional<Winding> winding{};
  /// What a physical group has besides its first outline.
  std::vector<RegionPiece> extra_pieces{};
  /// Where the current is exactly zero: what it would be if the names in its formula, `drive`, rose
  /// a little. Only regions with the same drive can be compared by it.
  double incipient_current = 0;
  std::string drive{};
  /// If it has an angle, it takes the place of `magnetization`.
  DirectionField direction_field{};
  /// About an axis, the current density of a solid conductor falls as 1 / r.
  bool is_solid_ring = false;
  Induction induction{};

  /// The outline, and then the extra pieces.
  [[nodiscard]] std::vector<RegionPiece> pieces() const;
  [[nodiscard]] Point3 magnetization_at(const Point3& point) const;
  /// Round the shape as it is drawn, with a winding. In the plane, z is 0.
  [[nodiscard]] Box3 box() const;
  /// With its magnetisation. The frame turns about z, if it `rotates` at all.
  void move(const Frame<Dual>& frame, Symmetry symmetry, bool rotates);
};

/// The device is mirrored where coordinate `axis` (0 for x) equals `position`. Only
/// the side with the larger coordinate is solved.
struct SymmetryPlane {
  int axis = 0;
  Dual position = 0.0;
  Flux flux = Flux::parallel;
};

struct Boundary {
  Outline outline;
  Flux flux = Flux::parallel;
  Extrusion extrusion{};
};

/// In the plane: a line or an arc of the boundary or of a hole, and what holds along it.
struct BoundaryEdge {
  enum class Condition { parallel, normal, prescribed, mixed, periodic, antiperiodic };

  MovingPoint from, to;
  double sweep = 0;
  Condition condition = Condition::parallel;
  /// Prescribed: A = [0] + [1] x + [2] y. Mixed: the tangential H is [0] A + [1].
  std::vector<Dual> numbers{};
  /// The edge that a periodic one is joined to, or -1.
  int partner = -1;
  Origin origin{};
  /// Whether it has solved space on both sides.
  bool is_inner = false;
};

/// Regions in series, each with its own `turns`, which are negative on a return side.
struct Coil {
  std::string name;
  Origin origin;
  std::vector<int> regions;
  bool is_solid = false;
  /// The bare wire's diameter; 0 if it is not known.
  Dual wire = 0.0;
  Dual temperature = 20.0;  // C
  /// If it is set, the current follows from it.
  std::optional<Dual> voltage{};
  Dual current = 0.0;
  /// At 20 C until `drive_coils` has been called; 0 if it is not known.
  Dual resistance = 0.0;
  /// Of the fullest region.
  Dual fill = 0.0;
  /// By region, in kg, where the wire is known.
  std::vector<Dual> masses{};
  /// In an alternating field: of the current or the voltage in radians, and the resistance and the
  /// reactance in series with a voltage.
  Dual phase = 0.0;
  Dual load_resistance = 0.0, load_reactance = 0.0;
  /// How many wires run side by side in a turn, each with the same current.
  Dual strands = 1.0;
  /// Whether its solid regions share one voltage.
  bool is_parallel = false;
};

/// A magnetic problem at one design. Lengths are in `unit`; a later region covers an earlier.
struct Device {
  Symmetry symmetry = Symmetry::planar;
  double unit = 1;  // m
  Dual depth = 1.0;
  std::vector<Region> regions{};
  std::vector<SymmetryPlane> planes{};
  /// Without one, space is open.
  std::optional<Boundary> boundary{};
  /// In the plane: areas that are not solved, and the edges of these and of the boundary.
  std::vector<Outline> holes{};
  std::vector<BoundaryEdge> edges{};
  /// Outlines that the mesh has to follow besides. With all the places of a moving coil or magnet
  /// here, one mesh serves them all, and in a linear problem so does one factorisation.
  std::span<const Outline> guides{};
  /// The relative error that stems from fitting arcs to other curves.
  double outline_error = 0;
  /// The flux density far away, in T.
  MovingPoint3 applied_field{};
  std::vector<Coil> coils{};
  /// In Hz. If it is set, even to 0, conductors carry induced currents.
  std::optional<Dual> frequency{};

  [[nodiscard]] bool is_axisymmetric() const { return symmetry == Symmetry::axisymmetric; }
  [[nodiscard]] bool is_solid() const { return symmetry == Symmetry::solid; }
  /// Regions are the first parts of a drawing; the air round them is the last.
  [[nodiscard]] int air() const { return static_cast<int>(regions.size()); }
  [[nodiscard]] bool is_magnetic(int part) const {
    return part != air() && regions[part].material.is_magnetic;
  }
  /// How many copies of the solved part make the whole.
  [[nodiscard]] double copies() const { return 1 << planes.size(); }
};

/// Something to be computed from the field.
struct Quantity {
  enum class Kind {
    field_strength,
    field_strength_component,
    /// In the plane: the flux in Wb that passes between the point and where A = 0.
    flux_function,
    flux_density,
    flux_density_component,
    mean_flux_density,
    peak_flux_density,
    demagnetized_fraction,
    force,
    torque,
    flux_linkage,
    energy,
    coenergy,
    // These need a frequency.
    loss,
    core_loss,
    coil_current,
    coil_voltage,
    coil_resistance,
    coil_inductance
  };

  Kind kind = Kind::energy;
  /// Of a component, a force or a torque; 0 for x.
  int axis = 0;
  /// For an energy, none means all of space.
  std::vector<int> regions{};
  /// Where a point value is taken, or the pivot of a torque.
  MovingPoint3 point{};
  Origin origin{};
  /// Which part of a phasor.
  bool is_imaginary = false;
  int coil = -1;

  [[nodiscard]] bool is_at_point() const { return kind <= Kind::flux_density_component; }
  [[nodiscard]] bool is_mechanical() const { return kind == Kind::force || kind == Kind::torque; }
  [[nodiscard]] bool is_mean() const {
    return kind == Kind::mean_flux_density || kind == Kind::demagnetized_fraction;
  }
  [[nodiscard]] bool is_peak() const { return kind == Kind::peak_flux_density; }
  [[nodiscard]] bool names(int region) const { return std::ranges::count(regions, region) > 0; }
};

}  // namespace fluxmap::fem
