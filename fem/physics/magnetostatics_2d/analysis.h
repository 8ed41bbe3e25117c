#pragma once

#include <span>
#include <vector>

#include "fem/adaptivity/dwr_2d.h"
#include "fem/adaptivity/error_estimate.h"
#include "fem/physics/magnetostatics_2d/integrand.h"
#include "fem/physics/magnetostatics_2d/warm_start.h"

namespace fluxmap::fem::plane {

/// One functional of a solved field.
struct AdjointSolution : ErrorEstimate {
  Support support;
  /// The derivative of the value with respect to a current at each node.
  std::vector<double> adjoint;
  /// What the mortar adds to the derivative with respect to the travel.
  double by_travel = 0;
};

/// Evaluates the outputs of a solved field, each with its adjoint and its estimated error.
class OutputEvaluator {
 public:
  /// Boxes round the device, in metres.
  struct Surroundings {
    Box near;
    /// Of open space; none if there is no cut whose cost can be estimated.
    std::optional<Box> inner_half;
  };

  /// `system` must still hold the factorised Jacobian. `seeded_media` are the domain's, without
  /// derivatives.
  OutputEvaluator(const Domain<double>& domain, const SymmetricSystem& system,
                  std::span<const double> potential, const Surroundings& surroundings,
                  std::vector<Medium<FixedDual>> seeded_media, const Mortar* mortar = nullptr);

  [[nodiscard]] std::vector<AdjointSolution> analyse(std::span<const Functional> functionals) const;

 private:
  /// Sums the value into `result`, and returns its derivatives with respect to the potential.
  DwrEstimator::Sensitivity linearise(const Functional& functional, AdjointSolution& result) const;
  [[nodiscard]] double quadrature_error(const Integrand<double>& term, int cell) const;
  void estimate_error(const Functional& functional, DwrEstimator::Sensitivity sensitivity,
                      AdjointSolution& result) const;
  void weigh_mortar(std::span<double> by_node, AdjointSolution& result) const;
  [[nodiscard]] std::vector<double> far_loads() const;
  [[nodiscard]] double absolute_sum_of_point_value(std::span<const double> adjoint) const;
  [[nodiscard]] double bound_of_strength(int cell, const ShapeTable& shapes) const;

  const Domain<double>* domain_;
  const SymmetricSystem* system_;
  std::span<const double> potential_;
  Surroundings surroundings_;
  const Mortar* mortar_;
  std::vector<CellBatch> batches_;
  DwrEstimator estimator_;
  std::vector<Medium<FixedDual>> seeded_media_;
};

}  // namespace fluxmap::fem::plane
