#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "study/case.h"

namespace fluxmap::study {

const Section& comparison_section();

/// One run of a comparison, and what was published of it.
struct Contender {
  std::string label{};
  std::string method{};
  std::vector<std::string> levels{};
  std::vector<Override> overrides{};
  /// The table `published`, whose keys are those of a result.
  Entry published{};
};

/// The case's `[[comparison]]` rows. With `methods`, those rows that have one of them, and a plain
/// row for each that has none. With neither, a few methods that take any problem.
std::vector<Contender> contenders_of(const Entry& document,
                                     const std::vector<std::string>& methods);

}  // namespace fluxmap::study
