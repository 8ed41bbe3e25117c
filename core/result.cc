#include "fluxmap/result.h"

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

}  // namespace fluxmap
