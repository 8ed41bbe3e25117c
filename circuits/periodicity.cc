// The average magnitude difference function (Ross et al., 1974),
//   m(k) = mean |v(t) - v(t - k/f)| / mean |v(t) - mean v|,
// over the second half of the record. The period is the least k whose m is near the smallest.

#include "circuits/periodicity.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace fluxmap::circuits {
namespace {

constexpr int samples_a_period = 48;
constexpr int max_periods = 512;
constexpr double negligible_mismatch = 1e-3;
constexpr double largest_mismatch = 0.05;

/// `samples` run backwards from the end.
double mean_difference(const std::vector<double>& samples, int lag, int window) {
  const int count = std::min(window, static_cast<int>(samples.size()) - lag);
  double sum = 0;
  for (int index = 0; index < count; ++index)
    sum += std::abs(samples[index] - samples[index + lag]);
  return sum / count;
}

}  // namespace

Period fundamental_period(const Waveform& wave, double harmonic) {
  const double periods = std::min<double>((wave.last() - wave.first()) * harmonic, max_periods);
  if (periods < 2) return {1 / harmonic, true};
  std::vector<double> samples(static_cast<int>(periods * samples_a_period));
  for (int index = 0; index < std::ssize(samples); ++index)
    samples[index] = wave.at(wave.last() - (index + 0.5) / samples_a_period / harmonic);
  const int half = static_cast<int>(samples.size()) / 2;
  const double mean = std::accumulate(samples.begin(), samples.begin() + half, 0.0) / half;
  double size = 1e-9 * std::abs(mean) + 1e-300;
  for (int index = 0; index < half; ++index) size += std::abs(samples[index] - mean) / half;

  std::vector<double> mismatches;
  // A quarter of the record is the least overlap that counts.
  for (int lag = samples_a_period; 2 * lag <= 3 * half; lag += samples_a_period) {
    mismatches.push_back(mean_difference(samples, lag, half) / size);
    if (mismatches.back() <= negligible_mismatch) break;
  }
  const double bound = 2 * std::ranges::min(mismatches) + negligible_mismatch;
  const auto count = static_cast<int>(
      1 + std::ranges::find_if(mismatches, [&](double mismatch) { return !(mismatch > bound); }) -
      mismatches.begin());
  const int lag = count * samples_a_period;
  const bool repeats = mean_difference(samples, lag, lag) <= largest_mismatch * size;
  return {(repeats ? count : 1) / harmonic, repeats};
}

}  // namespace fluxmap::circuits
