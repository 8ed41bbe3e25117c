#include "study/kinds/measures.h"

namespace fluxmap::study {
namespace {

using Wave = const circuits::Waveform&;
using Given = std::span<const double>;

double window_start(Wave wave, Given given) { return given.empty() ? wave.first() : given[0]; }
double window_end(Wave wave, Given given) { return given.empty() ? wave.last() : given[1]; }

}  // namespace

std::span<const Measure> measures() {
  static const std::vector<Measure> all{
      {"at", "at(wave, x)", {1}, [](Wave wave, Given given) { return wave.at(given[0]); }},
      {"slope", "slope(wave, x)", {1}, [](Wave wave, Given given) { return wave.slope(given[0]); }},
      {"mean",
       "mean(wave) or mean(wave, from, to)",
       {0, 2},
       [](Wave wave, Given given) {
         return wave.mean(window_start(wave, given), window_end(wave, given));
       }},
      {"rms",
       "rms(wave) or rms(wave, from, to)",
       {0, 2},
       [](Wave wave, Given given) {
         return wave.rms(window_start(wave, given), window_end(wave, given));
       }},
      {"min",
       "min(wave) or min(wave, from, to)",
       {0, 2},
       [](Wave wave, Given given) {
         return wave.extreme(-1, window_start(wave, given), window_end(wave, given));
       }},
      {"max",
       "max(wave) or max(wave, from, to)",
       {0, 2},
       [](Wave wave, Given given) {
         return wave.extreme(1, window_start(wave, given), window_end(wave, given));
       }},
      {"harmonic",
       "harmonic(wave, frequency) or harmonic(wave, frequency, from, to)",
       {1, 3},
       [](Wave wave, Given given) {
         return given.size() == 3
                    ? wave.harmonic(given[0], given[1], given[2])
                    : wave.harmonic(given[0], wave.last() - 1 / given[0], wave.last());
       }},
      {"crossing",
       "crossing(wave, level), and then perhaps a direction (1, -1 or 0) and an x to start from",
       {1, 2, 3},
       [](Wave wave, Given given) {
         return wave.crossing(given[0], given.size() > 1 ? given[1] : 0,
                              given.size() > 2 ? given[2] : wave.first());
       }},
  };
  return all;
}

}  // namespace fluxmap::study
