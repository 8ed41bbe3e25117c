#pragma once

#include "circuits/waveform.h"

namespace fluxmap::circuits {

struct Period {
  double length;
  /// False if the waveform has not settled, or if too little of it is there to tell.
  bool repeats;
};

/// The fundamental period of the end of a transient, as a whole number of periods of `harmonic`.
Period fundamental_period(const Waveform& wave, double harmonic);

}  // namespace fluxmap::circuits
