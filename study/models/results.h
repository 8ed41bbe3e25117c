#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/formula/scope.h"
#include "fluxmap/model.h"

namespace fluxmap::study {

/// The call `result(name)`, for kinds whose simulation is another Model.
class Results {
 public:
  /// Without `offered`, any name will do.
  Results(std::optional<std::vector<std::string>> offered, Scope& scope);
  Results(const Results&) = delete;
  Results& operator=(const Results&) = delete;

  /// Fills each slot with what `value_of` gives for its name.
  void fill(const std::function<Dual(const std::string&)>& value_of, Values& values) const;

 private:
  std::vector<std::pair<std::string, Slot>> used_;
};

}  // namespace fluxmap::study
