#pragma once

#include "core/dual.h"
#include "core/materials/bh_curve.h"
#include "fem/physics/time_harmonic_2d/phasor.h"

namespace fluxmap::fem::plane::harmonic {

// `omega` is the angular frequency, and all units are SI.

/// The reluctivity of a stack of sheets along which the flux runs.
Phasor<Dual> laminated_reluctivity(const Phasor<Dual>& reluctivity, const Dual& conductivity,
                                   const Dual& thickness, const Dual& omega);

/// The reluctivity of a winding of round wires, which fill the fraction `fill` of it.
Phasor<Dual> winding_reluctivity(const Dual& conductivity, const Dual& radius, const Dual& fill,
                                 const Dual& omega);

/// A round wire's impedance over its resistance at 0 Hz, without the internal inductance of an even
/// current.
Phasor<Dual> skin_factor(const Dual& conductivity, const Dual& radius, const Dual& omega);

/// The amplitude of the fundamental of B against that of a sinusoidal H.
BhCurve effective_curve(const BhCurve& curve);

}  // namespace fluxmap::fem::plane::harmonic
