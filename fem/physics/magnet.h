// A magnet with the axis m and a curve h(b) that starts at the origin. It is either isotropic, as
// in FEMM, or follows its curve only along m and has the reluctivity nu across it:
//
//   H = h(|B|) B / |B| - H_0 m,    or    H = (h(B . m + B_0) - H_0) m + nu (B - (B . m) m).
//
// In both, H_0 = h(B_r + B_0) makes H zero at the remanence, and H is the gradient of a convex
// energy.
#pragma once

#include <algorithm>

#include "fem/device.h"
#include "fem/space/fixed_dual.h"

namespace fluxmap::fem {

template <class Scalar>
struct Magnet {
  Scalar remanence = 0.0;
  Vector3<Scalar> uniform_axis{};
  /// H_0 and B_0.
  BhPoint shift{0, 0};
  bool is_anisotropic = false;
  Scalar knee = 0.0;
  /// Its inputs carry the derivatives that `Scalar` does.
  DirectionField direction{};
  double unit = 1;  // m

  static Magnet of(const Region& region, double unit) {
    const Material& material = region.material;
    BhPoint shift{0, material.flux_density_shift};
    if (material.curve)
      shift.field = material.curve->at(material.remanence.val() + shift.flux_density).field;
    return {material.remanence, region.magnetization,   shift, material.is_anisotropic,
            material.knee,      region.direction_field, unit};
  }

  /// At a position in metres.
  [[nodiscard]] Vector3<Scalar> axis_at(const Scalar& x, const Scalar& y) const {
    return direction.angle ? axis_by_formula(x, y) : uniform_axis;
  }
  [[nodiscard, gnu::noinline]] Vector3<Scalar> axis_by_formula(const Scalar& x,
                                                               const Scalar& y) const {
    const Dual angle = direction.radians_at({to_dual(x) / unit, to_dual(y) / unit});
    return {to_fixed<Scalar>(Dual(cos(angle)), 0), to_fixed<Scalar>(Dual(sin(angle)), 0), 0.0};
  }

  /// 1 past the knee and 0 before it. It rises smoothly within 2 % of the knee, so that the
  /// demagnetised volume has a derivative.
  template <class Number>
  [[nodiscard]] Number past_knee(const Number& field_along_axis) const {
    constexpr double half_width = 0.02;
    const Number t = 0.5 - (field_along_axis / knee + 1.0) / (2 * half_width);
    if (t <= 0.0 || t >= 1.0) return Number(t <= 0.0 ? 0.0 : 1.0);
    return t * t * (3.0 - 2.0 * t);
  }

  template <class Fixed>
  [[nodiscard]] Magnet<Fixed> fixed(int first) const {
    DirectionField window = direction;
    for (Dual& input : window.inputs) input = to_dual(to_fixed<Fixed>(input, first));
    for (Dual* pose : {&window.turn, &window.shift.x, &window.shift.y})
      *pose = to_dual(to_fixed<Fixed>(*pose, first));
    return {to_fixed<Fixed>(remanence, first),
            to_fixed<Fixed>(uniform_axis, first),
            shift,
            is_anisotropic,
            to_fixed<Fixed>(knee, first),
            std::move(window),
            unit};
  }
};

/// Whether the field is smooth across an interface of two such magnets.
inline bool is_same_magnet(const Magnet<Dual>& first, const Magnet<Dual>& second) {
  if (first.direction.angle || second.direction.angle) return &first == &second;
  return norm(place_of(first.remanence * first.uniform_axis -
                       second.remanence * second.uniform_axis)) == 0;
}

}  // namespace fluxmap::fem
