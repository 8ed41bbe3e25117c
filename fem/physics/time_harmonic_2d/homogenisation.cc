// Eddy currents in parts too thin to mesh (Stoll, 1974; Meeker, 2012). With x^2 = j omega mu sigma
// a^2:
//
//   sheets of half thickness a:   mu_eff = mu tanh(x) / x
//   a wire of radius a:           Z / R = x I_0(x) / (2 I_1(x))
//   such wires at the fill f:     mu_eff = mu0 (1 - f D) / (1 + f D),   D = I_2(x) / I_0(x)
//
// The last is Maxwell Garnett's mixing rule. Each ratio is a continued fraction in x^2.

#include "fem/physics/time_harmonic_2d/homogenisation.h"

#include "core/constants.h"

namespace fluxmap::fem::plane::harmonic {
namespace {

using Number = Phasor<Dual>;

/// first + q / (first + 2 + q / (first + 4 + ...)).
Number continued_fraction(double first, const Number& q) {
  const int depth = 12 + static_cast<int>(5 * std::pow(q.square().val(), 0.125));
  Number tail{first + 2 * depth};
  for (int level = depth - 1; level >= 0; --level) tail = Number{first + 2 * level} + q / tail;
  return tail;
}

}  // namespace

Number laminated_reluctivity(const Number& reluctivity, const Dual& conductivity,
                             const Dual& thickness, const Dual& omega) {
  return reluctivity *
         continued_fraction(
             1, Number{0.0, omega * conductivity * thickness * thickness / 4} / reluctivity);
}

Number winding_reluctivity(const Dual& conductivity, const Dual& radius, const Dual& fill,
                           const Dual& omega) {
  const Number q{0.0, omega * mu0 * conductivity * radius * radius};
  const Number reaction = fill * q / (continued_fraction(2, q) * continued_fraction(4, q));
  return (Number{1.0} + reaction) / (Dual(mu0) * (Number{1.0} - reaction));
}

Number skin_factor(const Dual& conductivity, const Dual& radius, const Dual& omega) {
  const Number q{0.0, omega * mu0 * conductivity * radius * radius};
  return Dual(0.5) * continued_fraction(2, q) - Dual(0.125) * q;
}

BhCurve effective_curve(const BhCurve& curve) {
  constexpr int samples = 64;
  std::vector<BhPoint> points = curve.points();
  // The wave becomes square, and B 4/pi times the polarisation, only far past the table's end.
  for (int row = 0; row < 12; ++row) points.push_back({1.5 * points.back().field, 0});
  for (auto& [field, flux_density] : points) {
    flux_density = 0;
    for (int sample = 0; sample < samples && field > 0; ++sample) {
      const double sine = std::sin((sample + 0.5) * pi / (2 * samples));
      flux_density += 2.0 / samples * sine * curve.response_to(field * sine).flux_density;
    }
  }
  const double end = points.back().field;
  const bool goes_on = curve.response_to(end).slope > 1.01 * mu0;
  return BhCurve(std::move(points),
                 goes_on ? BhCurve::Continuation::last_slope : BhCurve::Continuation::vacuum);
}

}  // namespace fluxmap::fem::plane::harmonic
