#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "study/report/json.h"

namespace fluxmap::study {

/// One figure of a case beside our own.
struct CheckResult {
  enum class Verdict { pass, miss, shown };

  std::string name;
  /// "published" or "reference".
  std::string basis;
  std::string source;
  double expected = 0;
  double actual = 0;
  /// The largest difference that passes; 0 for an upper limit.
  double allowed = 0;
  bool is_upper_limit = false;
  Verdict verdict = Verdict::miss;
  /// Why there is no figure of ours, or why it does not count.
  std::string note{};
};

struct CaseCheck {
  std::string standing{};
  std::vector<CheckResult> findings{};
  double seconds = 0;

  [[nodiscard]] bool passed() const;
};

/// Does what the case's `[[expected]]` tables ask. Tables that ask for the same run share it.
CaseCheck check_case(const std::filesystem::path& file);

/// Checks a case that another rank has ordered.
Json execute_check(const Json& message);

}  // namespace fluxmap::study
