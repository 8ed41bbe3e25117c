#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "fluxmap/result.h"

namespace fluxmap {

/// For steepest, cg, newton, quasi-newton and trust-region.
struct DescentOptions {
  enum class Step { calculated, line, geodesic };

  /// Lengths include the change of a coupled model's states.
  bool induced_metric = false;
  Step step = Step::line;
  /// Cut directions off at the bounds, and do without safeguards, as Bakker and Parks (2016).
  bool as_published = false;
  /// Davidon, Fletcher and Powell's update, in place of BFGS.
  bool uses_dfp = false;
  /// A line search ends at this fraction of its first directional derivative.
  std::optional<double> line_tolerance{};
  /// An absolute limit on the projected gradient, in place of the relative `tolerance`.
  std::optional<double> gradient_tolerance{};
};

struct FlowOptions {
  /// Whether the path is told by its length rather than by time.
  bool unit_speed = false;
  /// Between the rows of the path. By default each step of the integrator gives one.
  std::optional<double> interval{};
};

struct OneShotOptions {
  /// The preconditioner is H(lambda).
  double lambda = -1;
  /// The design stays as it is for at least so many iterations.
  int hold = 0;
};

/// For several objectives.
struct FrontOptions {
  /// By default 10, or for nsga2 a population of 40.
  std::optional<int> points{};
  /// The first and the last limit on the second objective. By default, each objective's optimum.
  std::optional<std::pair<double, double>> limits{};
};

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
  /// For the methods that count iterations or generations.
  std::optional<int> max_iterations{};
  DescentOptions descent{};
  FlowOptions flow{};
  OneShotOptions one_shot{};
  FrontOptions front{};
  /// Local searches, each from a point of its own. By default one; `auto` takes up to eight on a
  /// case's single cheap model.
  std::optional<int> starts{};
};

}  // namespace fluxmap
