#pragma once

#include "optimizers/driver/level.h"

namespace fluxmap::optimizers {

/// A coarse model with some of its parameters set free, all in unit boxes.
class CoarseParameters {
 public:
  CoarseParameters(const ParameterisedModel& freed, const Problem& problem);
  CoarseParameters(const CoarseParameters&) = delete;
  CoarseParameters& operator=(const CoarseParameters&) = delete;

  [[nodiscard]] Eigen::Index size() const { return own_space_.size(); }
  [[nodiscard]] const Level& level() const { return level_; }

  /// The values that the case gives them at a design, and their derivatives with respect to it.
  [[nodiscard]] ValueAndJacobian nominal(const Vector& point) const;
  /// The outputs as a function of the own variables, at a fixed design.
  [[nodiscard]] VectorFunction outputs(const Vector& point) const;
  /// The outputs as a function of the design, with fixed own variables.
  [[nodiscard]] VectorFunction outputs_with(const Vector& own) const;

 private:
  const ParameterisedModel* freed_;
  DesignSpace design_space_, own_space_, joint_space_;
  mutable Level level_;
};

}  // namespace fluxmap::optimizers
