#pragma once

#include <vector>

namespace fluxmap::study {

/// The values of the series with `per_decade` steps, from 6 to 192, between two positive bounds.
std::vector<double> preferred_numbers(int per_decade, double min, double max);

}  // namespace fluxmap::study
