#pragma once

#include <vector>

#include "optimizers/sample.h"

namespace fluxmap::optimizers {

/// What the fine model has shown, beside what the coarse one gives at the same place: a value or,
/// if it has a direction, a slope along that.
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
/// off it is. With values alone that is a multiple secant update. With exact slopes at the centre
/// it is first-order consistent, and the slopes elsewhere give the curvature.
class Correction {
 public:
  /// `scales` multiply the coarse outputs.
  Correction(const Observation& centre, std::vector<Observation> others, Vector scales);

  [[nodiscard]] Sample apply(const Vector& point, const Sample& coarse, bool with_jacobian) const;

  [[nodiscard]] bool has_evidence() const { return observation_count_ > 0; }
  /// The share of the slope along a unit direction that the observations leave open, from 0 to 1.
  [[nodiscard]] double ignorance(const Vector& direction) const;
  /// By output: how large the models' difference in slope has proved to be.
  [[nodiscard]] const Vector& disagreement() const { return disagreement_; }

 private:
  /// The terms of the quadratic at an offset from the centre, and their slopes along a direction.
  [[nodiscard]] Vector terms(const Vector& offset) const;
  [[nodiscard]] Vector term_slopes(const Vector& offset, const Vector& direction) const;

  Vector centre_, scales_, shift_;
  Matrix coefficients_;  // by output and term
  Matrix unexplained_;   // takes a direction to what is unknown of its slope
  Vector disagreement_;
  Eigen::Index observation_count_ = 0;
};

}  // namespace fluxmap::optimizers
