#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "optimizers/design_space.h"
#include "optimizers/subproblem.h"

namespace fluxmap::optimizers {

/// The goal as the methods see it: from a point and its outputs to a response, in which each
/// constraint is divided by its size.
class Responder {
 public:
  Responder(const Goal& goal, const DesignSpace& space);

  [[nodiscard]] const Form& form() const { return form_; }
  /// How much the cost varies over the box.
  [[nodiscard]] double cost_spread() const { return cost_spread_; }
  [[nodiscard]] std::string last_failure() const;

  /// The response has a Jacobian if `with_jacobian` is set, and then `outputs` must have one.
  [[nodiscard]] std::optional<Sample> respond(const Vector& point, const Sample& outputs,
                                              bool with_jacobian) const;
  /// The response as a function of the point. This object must outlive it.
  [[nodiscard]] Function after(Function outputs) const;
  /// The response at one design, as a function of whatever else `outputs` depends on.
  [[nodiscard]] Function at_fixed_design(const Vector& point, Function outputs) const;
  /// The derivative of the response by the outputs.
  [[nodiscard]] Matrix by_outputs(const Vector& point, const Vector& outputs) const;

  /// Learns the typical sizes of cost and constraints from `outputs` at scattered points.
  void calibrate(const Function& outputs, const std::vector<Vector>& points);
  /// Lowers the size of a constraint with no constant side to what it is near the optimum.
  void focus(const Vector& point, const Vector& outputs);

 private:
  struct Raw {
    Sample sample;
    std::vector<double> sizes;
  };

  /// Unscaled. The Jacobian has the columns of `outputs.jacobian`, which `stretch` shares if given.
  [[nodiscard]] std::optional<Raw> raw(const Vector& point, const Sample& outputs,
                                       const Vector& stretch) const;

  [[nodiscard]] std::optional<Sample> scaled(const std::optional<Raw>& result) const;

  const Goal* goal_;
  const DesignSpace* space_;
  Form form_;
  Vector scales_;  // by row
  double cost_spread_ = 0;
  mutable std::mutex mutex_;
  mutable std::string last_failure_;
};

}  // namespace fluxmap::optimizers
