#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "circuits/waveform.h"

namespace fluxmap::study {

/// What a measure is taken of.
struct Signal {
  std::vector<double> axis;
  std::vector<std::complex<double>> samples;
  circuits::Waveform::Axis kind;
  /// A measure adds its doubts.
  std::vector<std::string> warnings{};

  /// Throws a SimulationError if a sample is complex.
  [[nodiscard]] std::vector<double> real_samples() const;
  [[nodiscard]] circuits::Waveform waveform() const { return {axis, real_samples(), kind}; }
};

/// A call that turns a waveform, and some numbers, into a number.
struct Measure {
  /// The analysis that it needs.
  enum class Domain { any, time, frequency };
  /// What a result near zero is small against.
  enum class Scale { waveform, one, itself };

  std::string_view name;
  std::string_view usage;
  /// How many numbers may follow the waveform.
  std::vector<std::size_t> counts;
  double (*take)(Signal&, std::span<const double>);
  Scale scale = Scale::waveform;
  Domain domain = Domain::any;
};

std::span<const Measure> measures();

}  // namespace fluxmap::study
