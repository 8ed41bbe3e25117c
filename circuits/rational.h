#pragma once

#include "circuits/circuit.h"

namespace fluxmap::circuits {

/// Fills in a sparse ac sweep to about 50 frequencies a decade. A lumped circuit's response is a
/// rational function of frequency, so a local rational interpolant finds what lies between the
/// samples, even a resonance, where a cubic would invite an optimiser to exploit its error.
Traces with_frequencies_filled_in(const Traces& sparse);

}  // namespace fluxmap::circuits
