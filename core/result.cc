#include "fluxmap/result.h"

#include <fmt/format.h>

#include <cmath>

namespace fluxmap {

std::string_view to_string(Status status) {
  switch (status) {
    case Status::converged:
      return "converged";
    case Status::budget:
      return "budget";
    case Status::stalled:
      return "stalled";
    case Status::infeasible:
      return "infeasible";
    case Status::failed:
      break;
  }
  return "failed";
}

std::string margin_of(const ConstraintState& state, double tolerance) {
  if (state.satisfied && state.violation >= -tolerance) return "active";
  return fmt::format("{} {:.3g} %", state.satisfied ? "room" : "MISSED by",
                     100 * std::abs(state.violation));
}

}  // namespace fluxmap
