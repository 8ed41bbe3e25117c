#pragma once

#include <memory>

#include "study/input/document.h"
#include "study/report/json.h"

namespace fluxmap::study {

/// All that another thread or rank needs to build a case for itself.
struct CaseSource {
  std::string text;
  std::filesystem::path file;
  std::vector<Override> overrides;

  [[nodiscard]] Json to_message() const;
  static CaseSource from_message(const Json& message);
};

/// Likewise for one of its models.
struct ModelSource {
  std::shared_ptr<const CaseSource> case_source{};
  std::string model{};
  /// `free` or `refit`, if the parameters under that key are variables.
  std::string freed{};
};

}  // namespace fluxmap::study
