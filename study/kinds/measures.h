#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "circuits/waveform.h"

namespace fluxmap::study {

/// A call that turns a waveform, and some numbers, into a number.
struct Measure {
  std::string_view name;
  std::string_view usage;
  /// How many numbers may follow the waveform.
  std::vector<std::size_t> counts;
  double (*take)(const circuits::Waveform&, std::span<const double>);
};

std::span<const Measure> measures();

}  // namespace fluxmap::study
