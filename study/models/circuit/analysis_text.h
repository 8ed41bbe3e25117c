#pragma once

#include <string>
#include <vector>

#include "circuits/analysis.h"
#include "study/inputs.h"

namespace fluxmap::study {

/// An analysis whose {formulas} are filled in at each design.
class AnalysisText {
 public:
  AnalysisText(const ConfigNode& entry, Inputs& inputs);

  [[nodiscard]] circuits::Analysis::Kind kind() const { return kind_; }
  [[nodiscard]] const Origin& origin() const { return origin_; }
  /// Of its formulas.
  [[nodiscard]] const Slots& slots() const { return slots_; }
  [[nodiscard]] circuits::Analysis at(const Values& values, double sampling) const;

  /// What the outputs read of it.
  std::vector<std::string> vectors;

 private:
  Origin origin_;
  circuits::Analysis::Kind kind_;
  std::vector<std::string> parts_;
  Slots slots_;
};

}  // namespace fluxmap::study
