#pragma once

#include <functional>
#include <optional>
#include <string>

#include "fluxmap/result.h"

namespace fluxmap {

struct Options {
  std::string method = "auto";
  /// Relative, for constraints, targets and steps. By default the finest model's accuracy, or 1e-6.
  std::optional<double> tolerance{};
  /// Evaluations of the finest model. By default 50, and 25 more for each variable; the
  /// single-level methods that need many more get many more.
  std::optional<int> max_fine{};
  /// Ends the run at the first feasible design that is at least this good.
  std::optional<double> good_enough{};
  unsigned seed = 1;
  /// For the published mapping methods: search the coarse model globally at every step.
  bool global_steps = false;
  /// For gmm: use Broyden's estimate even where the fine model has a Jacobian.
  bool broyden_jacobian = false;
  /// For trmm: its delta.
  double damping = 0;
  /// Called after every evaluation of the finest model.
  std::function<void(const Step&)> on_step{};
};

}  // namespace fluxmap
