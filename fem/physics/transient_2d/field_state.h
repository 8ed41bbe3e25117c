#pragma once

#include <memory>
#include <vector>

#include "fem/physics/magnetostatics_2d/domain.h"
#include "fem/physics/transient_2d/band_mesh.h"

namespace fluxmap::fem::plane::transient {

/// How one part carries current, in SI units.
struct Conduction {
  /// Zero unless it carries eddy currents.
  double conductivity = 0;
  /// Of sheets of the thickness d: sigma d^2 / 12, by which dB/dt adds to H.
  double lamination = 0;
  /// Its own, which is switched on at the start.
  double current_density = 0;
  /// Of a winding; else -1.
  int coil = -1;
  double turn_density = 0;
  /// Of a solid conductor whose net current is known: which integral of a voltage drives it; else
  /// -1.
  int drive = -1;

  [[nodiscard]] bool carries_current() const {
    return conductivity > 0 || current_density != 0 || coil >= 0;
  }
};

/// A device on a mesh, with all that stays the same in time.
struct MeshedDevice {
  /// Its media have no applied field, because the potential is that of the whole field.
  Domain<double> domain;
  AppliedField<double> applied;
  RigidMesh mesh;
  /// By part.
  std::vector<Conduction> conduction;
  /// By coil and drive: the turns of a solid coil's region.
  std::vector<std::vector<double>> solid_turns;
  int drives;
  double copies;
  /// Whether currents are all that acts on the body. Their Lorentz force then gives its force too,
  /// free of the errors of a magnet's large stress on itself.
  bool has_only_currents_round_body = false;

  [[nodiscard]] int state_size() const { return static_cast<int>(mesh.nodes.size()) + drives; }
  [[nodiscard]] MappedPoint<double> frame(const std::vector<Point>& nodes, const FieldCell& cell,
                                          const ShapeTable& shapes) const {
    return mapped_point(nodes, cell.nodes, shapes, domain.is_axisymmetric, domain.depth);
  }
};

/// One mesh of the band, as it lies at the moment.
struct BandState {
  std::shared_ptr<const BandMesh> mesh;
  double weight = 1;
  std::vector<Point> nodes{};
  std::vector<double> potential{};
};

/// The solution at one time. The body's cells keep their own coordinates, and so do their vectors.
struct FieldState {
  double time = 0;
  /// Of the body, from where it lies in the rigid mesh.
  double displacement = 0;
  /// False at rest, where only the magnets act.
  bool is_driven = false;
  /// The potential at the rigid mesh's nodes, then the drives; and their derivatives in time.
  std::vector<double> values{}, rates{};
  std::vector<BandState> bands{};
  std::vector<double> currents{};
  /// About twice the field's energy, as a scale for errors.
  double energy_scale = 0;

  [[nodiscard]] double current_density(const MeshedDevice& device, const FieldCell& cell,
                                       const MappedPoint<double>& at,
                                       const ShapeTable& shapes) const {
    const Conduction& own = device.conduction[cell.part];
    if (own.conductivity == 0)
      return (is_driven ? own.current_density : 0) +
             (own.coil < 0 ? 0 : own.turn_density * currents[own.coil]);
    const double driving =
        own.drive < 0 ? 0 : rates[device.mesh.nodes.size() + own.drive] / at.out_of_plane_length;
    return own.conductivity * (driving - interpolate(rates, cell.nodes, shapes).value);
  }
  /// The band's mesh that has the most weight; null if there is no band.
  [[nodiscard]] const BandState* main_band() const {
    return bands.empty() ? nullptr : &*std::ranges::max_element(bands, {}, &BandState::weight);
  }
};

}  // namespace fluxmap::fem::plane::transient
