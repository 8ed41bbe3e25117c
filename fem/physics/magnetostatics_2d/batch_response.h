#pragma once

#include "fem/physics/magnetostatics_2d/medium.h"
#include "fem/space/2d/cell_batch.h"

namespace fluxmap::fem::plane {

/// A medium's law at one point of each cell of a batch.
struct BatchResponse {
  /// H, less that of the applied field.
  Vector2<Lanes> field;
  /// dH/dB, as in DifferentialReluctivity.
  Lanes across, extra;
  Vector2<Lanes> direction;
  Lanes current_density;

  BatchResponse(const Medium<double>& medium, const Vector2<Lanes>& reduced,
                const Vector2<Lanes>& position)
      : across(medium.reluctivity), current_density(medium.current_density) {
    if (medium.is_solid_ring) current_density = current_density / position.x;
    if (medium.magnet.direction.angle || medium.magnet.is_anisotropic) {
      ask_lane_by_lane(medium, reduced, position);
      return;
    }
    const Vector2<Lanes> applied{medium.applied.flux_density.x, medium.applied.flux_density.y};
    const Vector2<Lanes> flux_density = reduced + applied;
    double coercivity = medium.reluctivity * medium.magnet.remanence;
    if (medium.curve != nullptr) {
      coercivity = medium.magnet.shift.field;
      const Lanes size = sqrt(dot(flux_density, flux_density) + 1e-200);
      std::array<BhCurve::State, Lanes::count> states{};
      for (int lane = 0; lane < Lanes::count; ++lane) states[lane] = medium.curve->at(size[lane]);
      const Lanes inverse = 1.0 / size;
      across = inverse * Lanes::of([&](int lane) { return states[lane].field; });
      extra = Lanes::of([&](int lane) { return states[lane].slope; }) - across;
      direction = inverse * flux_density;
    }
    const Vector2<Lanes> axis{medium.magnet.uniform_axis.x, medium.magnet.uniform_axis.y};
    field = across * flux_density - coercivity * axis - 1 / mu0 * applied;
  }

  Vector2<Lanes> operator*(const Vector2<Lanes>& change) const {
    return across * change + extra * dot(direction, change) * direction;
  }

  /// Ampere's law, H . curl v - J v, weighted for quadrature.
  [[nodiscard]] LinearForm<Lanes> residual(const MappedPoint<Lanes>& at) const {
    return at.load(at.volume * field, -at.volume * current_density);
  }

 private:
  void ask_lane_by_lane(const Medium<double>& medium, const Vector2<Lanes>& reduced,
                        const Vector2<Lanes>& position) {
    for (int lane = 0; lane < Lanes::count; ++lane) {
      const auto [own, slope] =
          respond(medium, {reduced.x[lane], reduced.y[lane]}, {position.x[lane], position.y[lane]});
      field.x.values[lane] = own.x;
      field.y.values[lane] = own.y;
      across.values[lane] = slope.across;
      extra.values[lane] = slope.extra;
      direction.x.values[lane] = slope.direction.x;
      direction.y.values[lane] = slope.direction.y;
    }
  }
};

}  // namespace fluxmap::fem::plane
