#include "study/models/circuit/measures.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "circuits/periodicity.h"
#include "fluxmap/errors.h"

namespace fluxmap::study {
namespace {

using circuits::Waveform;
using Given = std::span<const double>;

/// Calls `take` with the window that is given, or else the whole analysis.
template <class Take>
double over_window(const Signal& signal, Given given, Take take) {
  const Waveform wave = signal.waveform();
  return given.empty() ? take(wave, wave.first(), wave.last()) : take(wave, given[0], given[1]);
}

template <int Sign>
double extreme(Signal& signal, Given given) {
  return over_window(signal, given, [](const Waveform& wave, double from, double to) {
    return wave.extreme(Sign, from, to);
  });
}

double integral(Signal& signal, Given given) {
  return over_window(signal, given, [](const Waveform& wave, double from, double to) {
    return wave.mean(from, to) * std::abs(to - from);
  });
}

double crossing(Signal& signal, Given given) {
  const Waveform wave = signal.waveform();
  const double direction = given.size() > 1 ? given[1] : 0;
  const double from = given.size() > 2 ? given[2] : wave.first();
  // A waveform may end on the level but for rounding, as a body does at its stop.
  for (const double level : {given[0], given[0] * (1 - 1e-12), given[0] * (1 + 1e-12)}) {
    if (const auto found = wave.crossing(level, direction, from)) return *found;
  }
  const char* verb = direction > 0 ? "rises" : "falls";
  throw SimulationError(
      fmt::format("there is no crossing: the waveform never {} through {:g} between {:g} and {:g}",
                  direction == 0 ? "passes" : verb, given[0], from, wave.last()));
}

/// `given` is a frequency, and perhaps a window. Without one, it is the last fundamental period.
std::pair<double, double> fourier_window(Signal& signal, const Waveform& wave, Given given) {
  if (!(given[0] > 0)) throw SimulationError("the frequency must be positive");
  if (given.size() >= 3) {
    if (std::abs(std::remainder((given[2] - given[1]) * given[0], 1.0)) > 1e-3) {
      signal.warnings.emplace_back(
          "the window is no whole number of periods, so other frequencies leak into the result. "
          "Move its start");
    }
    return {given[1], given[2]};
  }
  const circuits::Period period = circuits::fundamental_period(wave, given[0]);
  if (!period.repeats) {
    signal.warnings.emplace_back(
        "the waveform does not repeat at the end of the transient, so other frequencies leak into "
        "the result. Simulate for longer, or give a window of whole periods");
  }
  return {wave.last() - period.length, wave.last()};
}

double harmonic(Signal& signal, Given given) {
  const Waveform wave = signal.waveform();
  const auto [from, to] = fourier_window(signal, wave, given);
  return wave.harmonic(given[0], from, to);
}

double total_harmonic_distortion(Signal& signal, Given given) {
  constexpr double max_harmonics = 1000;
  const double highest = given.size() % 2 == 0 ? given.back() : 9;  // as in ngspice's `fourier`
  if (!(highest >= 2 && highest <= max_harmonics))
    throw SimulationError(fmt::format("the highest harmonic must be from 2 to {}", max_harmonics));
  const Waveform wave = signal.waveform();
  const auto [from, to] = fourier_window(signal, wave, given);
  double distortion = 0;
  for (int order = 2; order <= highest; ++order)
    distortion = std::hypot(distortion, wave.harmonic(order * given[0], from, to));
  return distortion / wave.harmonic(given[0], from, to);
}

/// The band is a fraction of the largest distance from the final value, which for a step is the
/// step.
double settling_time(Signal& signal, Given given) {
  if (!(given[0] > 0 && given[0] < 1))
    throw SimulationError("the band must be a share between 0 and 1, such as 0.02");
  const Waveform wave = signal.waveform();
  const double from = given.size() > 1 ? given[1] : wave.first();
  const double end = wave.last();
  const double final_value = given.size() > 2 ? given[2] : wave.at(end);
  const auto distance_after = [&](double time) {
    return std::max(wave.extreme(1, time, end) - final_value,
                    final_value - wave.extreme(-1, time, end));
  };
  const double band = given[0] * distance_after(from);
  if (std::abs(wave.at(end) - final_value) > band)
    throw SimulationError("the waveform has not settled. Simulate for longer");
  if (given.size() < 3 && distance_after(std::lerp(from, end, 0.9)) > band / 10) {
    signal.warnings.emplace_back(
        "the waveform still moves at the end of the transient, so its final value is not known. "
        "Simulate for longer, or give that value");
  }
  std::vector<double> times = signal.axis;
  std::vector<double> values = signal.real_samples();
  std::ranges::reverse(times);
  std::ranges::reverse(values);
  const Waveform backwards(times, values, Waveform::Axis::swept_value);
  double entry = from;
  for (const double edge : {final_value - band, final_value + band})
    entry = std::max(entry, backwards.crossing(edge, 0, end).value_or(from));
  return entry - (given.size() > 1 ? from : 0);
}

/// The least over all crossings of unity gain. By Bode's relation, a loop gain starts with a phase
/// of 90 degrees times its slope in decades a decade. That tells the sign with which it was
/// measured, and the branch of its phase.
double phase_margin(Signal& signal, Given /*given*/) {
  if (std::ranges::all_of(signal.samples, [](auto sample) { return sample.imag() == 0; }))
    throw SimulationError("phase_margin takes the complex loop gain. Leave out db or mag");
  const std::size_t skipped = signal.axis.front() > 0 ? 0 : 1;
  const auto axis = std::span(signal.axis).subspan(skipped);
  const auto samples = std::span(signal.samples).subspan(skipped);
  std::vector<double> logarithms;
  for (const auto sample : samples) logarithms.push_back(std::log(std::abs(sample)));
  const Waveform gain(axis, logarithms, signal.kind);
  const Waveform phase(axis, circuits::unwrapped_phase(samples), signal.kind);
  const double lowest = gain.first();
  const double offset =
      180 * std::round((phase.at(lowest) - 90 * gain.slope(lowest) * lowest) / 180);
  double least = HUGE_VAL;
  for (auto unity = gain.crossing(0, 0, lowest); unity;
       unity = gain.crossing(0, 0, std::min(*unity * (1 + 1e-9), gain.last()))) {
    // Where the gain rises through unity, it is a phase lead that comes near to -1.
    const double sense = gain.slope(*unity) > 0 && phase.at(*unity) > offset ? -1 : 1;
    least = std::min(least, 180 + sense * (phase.at(*unity) - offset));
    if (*unity * (1 + 1e-9) >= gain.last()) break;
  }
  if (std::isfinite(least) && gain.at(gain.last()) < 0) return least;
  throw SimulationError(
      fmt::format("the loop gain does not fall through 1 for good between {:g} and {:g} Hz", lowest,
                  gain.last()));
}

}  // namespace

std::vector<double> Signal::real_samples() const {
  std::vector<double> values;
  for (const auto& sample : samples) {
    if (sample.imag() != 0)
      throw SimulationError("the waveform is complex. Take its mag, db, phase, real or imag");
    values.push_back(sample.real());
  }
  return values;
}

std::span<const Measure> measures() {
  using enum Measure::Scale;
  using enum Measure::Domain;
  static const std::vector<Measure> all{
      {"at",
       "at(wave, x)",
       {1},
       [](Signal& signal, Given given) { return signal.waveform().at(given[0]); }},
      {"slope",
       "slope(wave, x)",
       {1},
       [](Signal& signal, Given given) { return signal.waveform().slope(given[0]); },
       itself},
      {"mean",
       "mean(wave) or mean(wave, from, to)",
       {0, 2},
       [](Signal& signal, Given given) {
         return over_window(signal, given, std::mem_fn(&Waveform::mean));
       }},
      {"rms",
       "rms(wave) or rms(wave, from, to)",
       {0, 2},
       [](Signal& signal, Given given) {
         return over_window(signal, given, std::mem_fn(&Waveform::rms));
       }},
      {"integral", "integral(wave) or integral(wave, from, to)", {0, 2}, integral, itself},
      {"min", "min(wave) or min(wave, from, to)", {0, 2}, extreme<-1>},
      {"max", "max(wave) or max(wave, from, to)", {0, 2}, extreme<1>},
      {"crossing",
       "crossing(wave, level), and then perhaps a direction (1, -1 or 0) and an x to start from",
       {1, 2, 3},
       crossing,
       itself},
      {"harmonic",
       "harmonic(wave, frequency) or harmonic(wave, frequency, from, to)",
       {1, 3},
       harmonic},
      {"thd",
       "thd(wave, fundamental) or thd(wave, fundamental, from, to), and then perhaps the highest "
       "harmonic",
       {1, 2, 3, 4},
       total_harmonic_distortion,
       one,
       time},
      {"settling",
       "settling(wave, band), and then perhaps a time to start from and the final value",
       {1, 2, 3},
       settling_time,
       itself,
       time},
      {"phase_margin", "phase_margin(loop gain)", {0}, phase_margin, itself, frequency},
  };
  return all;
}

}  // namespace fluxmap::study
