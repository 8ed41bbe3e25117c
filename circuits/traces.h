#pragma once

#include <string>
#include <vector>

#include "circuits/analysis.h"
#include "circuits/channel.h"

namespace fluxmap::circuits {

/// The results of one analysis.
struct Traces {
  /// Time, frequency or the swept value; empty for an operating point.
  std::vector<double> axis;
  Plot vectors;
};

/// A row for each sample. An ac analysis has a real and an imaginary column for each vector.
std::string to_csv(const Traces& traces, const Analysis& analysis);

/// The same as an SVG chart, a spectrum in decibels. Currents, which are far smaller than
/// voltages, are drawn only if `of_currents`, and then alone. Empty if there is nothing to draw.
std::string to_chart(const Traces& traces, const Analysis& analysis, bool of_currents);

}  // namespace fluxmap::circuits
