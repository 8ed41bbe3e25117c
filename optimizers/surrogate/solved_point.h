#pragma once

#include <vector>

#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

/// The outputs of both models at one point. Both have a Jacobian, or neither.
struct SolvedPoint {
  Vector point;
  ValueAndJacobian fine;
  /// Without a coarse model this is 1, and constant.
  ValueAndJacobian coarse;
  /// Of the values, relative to them.
  double noise = 0;
  /// Of a model with derivatives of its own: the relative error of those, and of its values.
  double accuracy = 0;
  /// Of a Jacobian by differences, by axis: their step.
  Vector steps{};
};

/// What a quasi-Newton model is fitted to.
struct SecantData {
  struct Pair {
    const SolvedPoint* from;
    const SolvedPoint* to;
  };

  /// The model takes its value and gradient from here.
  const SolvedPoint* base;
  /// From a point with a Jacobian to another, and to one without. The most relevant come last.
  std::vector<Pair> pairs, values;
};

}  // namespace fluxmap::optimizers
