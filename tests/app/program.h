#pragma once

#include "tests/support/process.h"

namespace fluxmap::test {

inline Ending run_fluxmap(std::vector<std::string> words) {
  words.insert(words.begin(), FLUXMAP_PROGRAM);
  return Process(words).wait();
}

}  // namespace fluxmap::test
