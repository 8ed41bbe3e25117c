#pragma once

#include "optimizers/driver/level.h"

namespace fluxmap::optimizers {

/// A coarse model with some of its parameters set free, all in unit boxes.
class OwnVariables {
 public:
  OwnVariables(const FreedModel& freed, const Problem& problem);
  OwnVariables(const OwnVariables&) = delete;
  OwnVariables& operator=(const OwnVariables&) = delete;

  [[nodiscard]] Eigen::Index size() const { return own_space_.size(); }
  [[nodiscard]] const Level& level() const { return level_; }

  /// The values that the case gives them at a design, and their slopes by it.
  [[nodiscard]] Sample nominal(const Vector& point) const;
  /// The outputs as a function of the own variables, at a fixed design.
  [[nodiscard]] Function outputs(const Vector& point) const;
  /// The outputs as a function of the design, with fixed own variables.
  [[nodiscard]] Function outputs_with(const Vector& own) const;

 private:
  const FreedModel* freed_;
  DesignSpace design_space_, own_space_, joint_space_;
  mutable Level level_;
};

}  // namespace fluxmap::optimizers
