#pragma once

#include <vector>

#include "optimizers/numerics/sample.h"

namespace fluxmap::optimizers {

/// What the fine model has shown, beside what the coarse one gives at the same place: a value or,
/// if it has a direction, a derivative along that.
struct Observation {
  Vector point;
  Vector direction;
  Vector fine;
  Vector coarse;
  /// Relative to the outputs' size.
  double noise = 0;
};

/// Maps the coarse model onto the fine one about a centre: each output is scaled, shifted to agree
/// at the centre, and given a quadratic in the design for what remains.
///
/// The quadratic is the smallest that explains the observations, trusting each less the farther
/// off it is. With values alone that is a multiple secant update.
class Correction {
 public:
  /// `scales` multiply the coarse outputs.
  Correction(const Observation& centre, std::vector<Observation> others, Vector scales);

  [[nodiscard]] ValueAndJacobian apply(const Vector& point, const ValueAndJacobian& coarse,
                                       bool with_jacobian) const;

 private:
  Vector centre_, scales_, shift_;
  /// A column for each observation, which measures the derivative along `along_` at `at_`.
  Matrix at_, along_;
  /// By output and observation.
  Matrix coefficients_;
};

}  // namespace fluxmap::optimizers
