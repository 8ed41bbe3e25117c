#pragma once

#include <map>
#include <vector>

#include "optimizers/surrogate/coordinates.h"
#include "optimizers/surrogate/secant_hessian.h"
#include "optimizers/surrogate/solved_point.h"

namespace fluxmap::optimizers {

/// Maps the coarse model onto the fine one, to first order at a base point and with a quasi-Newton
/// Hessian for each output.
class QuasiNewtonModel {
 public:
  /// One output's quadratic q, about the base point.
  struct Quadratic {
    std::size_t coordinates;
    /// Whether q is the logarithm of the models' ratio, rather than their difference.
    bool is_ratio;
    /// Multiplies the coarse output.
    double scale;
    double value;
    Vector gradient;
    SecantHessian hessian;
  };

  /// `scales` multiply the coarse outputs where their difference is modelled.
  QuasiNewtonModel(const DesignSpace& space, const SecantData& data, const Vector& scales);

  [[nodiscard]] ValueAndJacobian apply(const Vector& point, const ValueAndJacobian& coarse,
                                       bool with_jacobian) const;
  /// Of the weighted sum of the outputs at the base point, less the coarse model's own.
  [[nodiscard]] Matrix hessian(const Vector& weights) const;

 private:
  std::vector<Coordinates> coordinates_;
  std::vector<Coordinates::Place> base_places_;
  Vector base_values_;
  std::vector<Quadratic> quadratics_;
};

}  // namespace fluxmap::optimizers
