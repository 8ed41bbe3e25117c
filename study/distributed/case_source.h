#pragma once

#include <memory>

#include "study/input/document.h"
#include "study/report/json.h"

namespace fluxmap::study {

/// All that another thread or rank needs to build a case for itself.
struct Recipe {
  std::string text;
  std::filesystem::path file;
  std::vector<Override> overrides;

  [[nodiscard]] Json to_order() const;
  static Recipe from_order(const Json& order);
};

/// Likewise for one of its models.
struct ModelAddress {
  std::shared_ptr<const Recipe> recipe{};
  std::string model{};
  /// `free` or `refit`, if the parameters under that key are variables.
  std::string freed{};
};

}  // namespace fluxmap::study
