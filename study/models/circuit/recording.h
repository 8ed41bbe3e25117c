#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "circuits/circuit.h"
#include "circuits/rational.h"

namespace fluxmap::study {

/// One simulation of a circuit, as waveforms are read from it.
struct Recording {
  std::vector<circuits::AnalysisRequest> experiments;
  circuits::Outcome outcome;
  /// The relative error allowed between the samples of a frequency sweep.
  double accuracy;
  /// By formula, since several measures often read the same one.
  std::map<std::string, circuits::RationalResponse> responses{};
  /// The frequency sweeps that have proved too sparse.
  std::set<int> unresolved{};
};

}  // namespace fluxmap::study
