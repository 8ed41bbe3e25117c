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

template <class Measure>
double median_of(int repeats, Measure measure) {
  std::vector<double> values(repeats);
  for (int index = 0; index < repeats; ++index) values[index] = measure(index);
  std::ranges::sort(values);
  return values[repeats / 2];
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
void print_race(const std::string& what, double ours, double peer, const std::string& our_note = "",
                const std::string& peer_note = "");

/// Evaluates a case at two accuracies, each in a process of its own, and prints how the cost grows.
void measure_growth(const std::string& name, const std::string& rough, const std::string& fine);

}  // namespace fluxmap::bench
