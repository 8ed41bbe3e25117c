#pragma once

#include <string>
#include <vector>

#include "fluxmap/model.h"
#include "fluxmap/result.h"
#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

/// A design at which the finest model has been solved.
struct FineEvaluation {
  Vector point;
  ValueAndJacobian outputs;
  Evaluation evaluation;
};

/// How a method ends. If it names no evaluation, the best one so far is reported.
struct Termination {
  Status status;
  std::string reason;
  const FineEvaluation* fine_point = nullptr;
  /// By constraint, at an optimum: its Lagrange multiplier.
  Vector multipliers{};
  /// Whether the goal is met outright, so that no other start is needed.
  bool ends_run = false;
  std::vector<std::string> warnings{};
};

/// Thrown to end a run from any depth: when the targets are met, the budget is spent, or a model
/// keeps failing.
struct Terminate {
  Termination termination;
};

/// What a method reports of its iterations. It is kept apart from the Termination, so that it
/// outlasts a thrown Terminate.
struct IterationLog {
  std::optional<int> iterations{};
  Path path{};
  /// Calls of `FixedPoint::advance`.
  long steps = 0;
  /// Whether it samples the whole box, so that a step function hides nothing from it.
  bool is_global = false;
};

}  // namespace fluxmap::optimizers
