#pragma once

#include <span>
#include <vector>

#include "fem/adaptivity/dwr_3d.h"
#include "fem/adaptivity/error_estimate.h"
#include "fem/linalg/multigrid.h"
#include "fem/physics/magnetostatics_3d/integrand.h"

namespace fluxmap::fem::solid {

/// One functional of a solved field.
struct AdjointSolution : ErrorEstimate {
  Support support;
  /// The derivative of the value with respect to a flux that enters at each node.
  std::vector<double> adjoint;
};

/// Evaluates the outputs of a solved field, each with its adjoint and its estimated error.
class OutputEvaluator {
 public:
  /// `equations` must hold the Jacobian at `potential`. `inner_half` is the half of open space
  /// round the device, in metres.
  OutputEvaluator(const Domain<double>& domain, std::span<const double> potential,
                  Multigrid& equations, const Box3& inner_half);

  /// The adjoint is solved to the relative `tolerance`, from `guess` unless that is empty.
  [[nodiscard]] AdjointSolution analyse(const Functional& functional, std::vector<double> guess,
                                        double tolerance) const;

 private:
  /// Gives the derivatives with respect to each node and by each bubble.
  void linearise(const Functional& functional, AdjointSolution& result,
                 std::vector<double>& by_node, std::vector<double>& by_bubble) const;
  void find_overshoots(const Functional& functional, AdjointSolution& result) const;

  const Domain<double>* domain_;
  std::span<const double> potential_;
  Multigrid* equations_;
  Box3 inner_half_;
  DwrEstimator estimator_;
};

}  // namespace fluxmap::fem::solid
