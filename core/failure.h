#pragma once

#include <map>
#include <string>

#include "fluxmap/errors.h"

namespace fluxmap {

/// A failure that comes with files by which the user can look into it.
class FailureWithArtifacts : public SimulationError {
 public:
  FailureWithArtifacts(const std::string& cause, std::map<std::string, std::string> evidence)
      : SimulationError(cause), evidence_(std::move(evidence)) {}

  /// Their contents, by name.
  [[nodiscard]] const std::map<std::string, std::string>& evidence() const { return evidence_; }

 private:
  std::map<std::string, std::string> evidence_;
};

}  // namespace fluxmap
