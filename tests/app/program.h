#pragma once

#include "tests/support/process.h"

namespace fluxmap::test {

inline Ending run_fluxmap(std::vector<std::string> words) {
  words.insert(words.begin(), FLUXMAP_PROGRAM);
  return Process(words).wait();
}

inline std::vector<std::string> words_for_two_ranks(std::vector<std::string> words) {
  words.insert(words.begin(), {"mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl",
                               "self,vader", "-n", "2", FLUXMAP_PROGRAM});
  return words;
}

/// `launcher` starts mpirun.
inline Ending run_on_two_ranks(std::vector<std::string> words,
                               const std::vector<std::string>& launcher = {}) {
  words = words_for_two_ranks(std::move(words));
  words.insert(words.begin(), launcher.begin(), launcher.end());
  return Process(words).wait();
}

}  // namespace fluxmap::test
