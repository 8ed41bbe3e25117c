// The E series of IEC 60063. From E48 on, step k of n is 10^(k/n) to three digits, except that E192
// has 9.20 for 9.19. The coarser ones are older than that rule, and are every so many of E24.

#include "study/input/preferred_numbers.h"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <cstdlib>

namespace fluxmap::study {
namespace {

/// From 100 to 999.
long digits_of(int step, int per_decade) {
  constexpr std::array e24{100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300,
                           330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910};
  if (per_decade <= 24) return e24.at(step * 24 / per_decade);
  const long digits = std::lround(100 * std::pow(10, static_cast<double>(step) / per_decade));
  return digits == 919 ? 920 : digits;
}

}  // namespace

std::vector<double> preferred_numbers(int per_decade, double min, double max) {
  std::vector<double> values;
  const auto last = std::lround(std::log10(max)) + 1;
  for (auto decade = std::lround(std::log10(min)) - 1; decade <= last; ++decade) {
    for (int step = 0; step < per_decade; ++step) {
      // By way of its text, so that 4.7e-9 is the number that a user types.
      const std::string text = fmt::format("{}e{}", digits_of(step, per_decade), decade - 2);
      const double value = std::strtod(text.c_str(), nullptr);
      if (value >= min * (1 - 1e-12) && value <= max * (1 + 1e-12)) values.push_back(value);
    }
  }
  return values;
}

}  // namespace fluxmap::study
