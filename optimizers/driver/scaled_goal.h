#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "optimizers/driver/design_space.h"
#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

/// The goal as the methods see it: from a point and its outputs to a response. Each constraint is
/// divided by a working scale, which stays the same from point to point. Whether it holds is judged
/// against its size at the point itself.
class ScaledGoal {
 public:
  ScaledGoal(const Goal& goal, const DesignSpace& space);

  [[nodiscard]] const ResponseLayout& form() const { return form_; }
  /// How much the cost varies over the box.
  [[nodiscard]] double cost_spread() const { return cost_spread_; }
  [[nodiscard]] std::string last_failure() const;

  /// The response has a Jacobian if `with_jacobian` is set, and then `outputs` must have one.
  [[nodiscard]] std::optional<ValueAndJacobian> respond(const Vector& point,
                                                        const ValueAndJacobian& outputs,
                                                        bool with_jacobian) const;
  /// The response as a function of the point. This object must outlive it.
  [[nodiscard]] VectorFunction after(VectorFunction outputs) const;
  /// The response at one design, as a function of whatever else `outputs` depends on.
  [[nodiscard]] VectorFunction at_fixed_design(const Vector& point, VectorFunction outputs) const;
  /// The derivative of the Lagrangian with respect to each output.
  [[nodiscard]] Vector output_weights(const Vector& point, const Vector& outputs,
                                      const Vector& multipliers) const;
  /// By constraint: its working scale over its size at this point.
  [[nodiscard]] Vector scales_over_sizes(const Vector& point, const Vector& outputs) const;

  /// Learns the typical sizes of cost and constraints from `outputs` at scattered points.
  void calibrate(const VectorFunction& outputs, const std::vector<Vector>& points);
  void set_cost_spread(double spread) { cost_spread_ = spread; }
  /// Notes how much each constraint changes with the design here. `outputs` has a Jacobian.
  void note_sensitivities(const Vector& point, const ValueAndJacobian& outputs);
  /// Makes each working scale the constraint's size here.
  void rescale_at(const Vector& point, const Vector& outputs);
  /// The same, but at least a `fraction` of its sensitivity, so that all weigh alike in a merit
  /// function. A scale that is nearly right stays as it is. Returns the factor of each change.
  Vector balance(const Vector& point, const Vector& outputs, double fraction);

 private:
  struct Raw {
    ValueAndJacobian sample;
    std::vector<double> sides;
  };

  /// Unscaled. The Jacobian has the columns of `outputs.jacobian`, which `stretch` shares if given.
  [[nodiscard]] std::optional<Raw> raw(const Vector& point, const ValueAndJacobian& outputs,
                                       const Vector& stretch) const;
  [[nodiscard]] std::optional<ValueAndJacobian> scaled(const std::optional<Raw>& result) const;
  [[nodiscard]] Vector sizes_at(const Vector& point, const Vector& outputs) const;

  const Goal* goal_;
  const DesignSpace* space_;
  ResponseLayout form_;
  std::vector<int> piece_owners_;
  std::vector<bool> may_rise_;  // by row
  Vector scales_;               // by row
  /// By constraint: its change when each variable changes by its own size; 0 if unknown.
  Vector sensitivities_;
  double cost_spread_ = 0;
  mutable std::mutex mutex_;
  mutable std::string last_failure_;
};

}  // namespace fluxmap::optimizers
