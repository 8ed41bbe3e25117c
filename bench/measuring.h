#pragma once

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

#include "study/case.h"
#include "tests/support/process.h"

namespace fluxmap::bench {

template <class Work>
double seconds_of(Work work) {
  const auto started = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
}

/// The median of some measurements, and their range.
struct Spread {
  double median, low, high;

  static Spread of(std::vector<double> values);
  /// Less a part that has been measured alone.
  Spread operator-(const Spread& part) const {
    return {median - part.median, low - part.median, high - part.median};
  }
  [[nodiscard]] std::string text(const std::string& unit) const;
};

template <class Measure>
Spread spread_of(int repeats, Measure measure) {
  std::vector<double> values(repeats);
  for (int index = 0; index < repeats; ++index) values[index] = measure(index);
  return Spread::of(std::move(values));
}

template <class Work>
Spread time_of(int repeats, Work work) {
  return spread_of(repeats, [&](int /*repeat*/) { return seconds_of(work); });
}

/// Takes two measurements in turn, so that a change in the machine's speed falls on both.
template <class First, class Second>
std::pair<Spread, Spread> in_turn(int rounds, First first, Second second) {
  std::vector<double> firsts(rounds);
  const Spread seconds = spread_of(rounds, [&](int round) {
    firsts[round] = first();
    return second();
  });
  return {Spread::of(std::move(firsts)), seconds};
}

study::Case load(const std::string& name, const std::vector<study::Override>& overrides = {});

/// Throws if it failed.
Evaluation succeeded(Evaluation evaluation);

/// Over the outputs that both have.
double worst_error(const Evaluation& evaluation, const Evaluation& truth);

/// Runs fluxmap with `--json`, under `launcher` if there is one. Throws if it fails.
test::Ending run_program(std::vector<std::string> words, std::vector<std::string> launcher = {});

inline std::vector<std::string> two_ranks() {
  return {"mpirun", "--allow-run-as-root", "--mca", "btl", "self,vader", "-n", "2"};
}

/// A line of the table.
void print_row(const std::string& what, const std::string& ours, const std::string& peer,
               const std::string& ratio);
void print_race(const std::string& what, const Spread& ours, const Spread& peer,
                const std::string& our_note = "", const std::string& peer_note = "");

/// Evaluates a case at two accuracies, each in a process of its own, and prints how the cost grows.
void measure_growth(const std::string& name, const std::string& rough, const std::string& fine);

}  // namespace fluxmap::bench
