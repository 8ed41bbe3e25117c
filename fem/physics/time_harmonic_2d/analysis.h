#pragma once

#include "fem/physics/magnetostatics_2d/analysis.h"
#include "fem/physics/time_harmonic_2d/newton.h"

namespace fluxmap::fem::plane::harmonic {

/// One output of a solved field. Its `adjoint` is empty.
struct ComplexAdjoint : AdjointSolution {
  Unknowns multipliers;
};

/// Evaluates the outputs of a solved field, each with its adjoint and its estimated error.
class OutputEvaluator {
 public:
  /// `newton` must have solved for `values`.
  OutputEvaluator(const Problem<double>& problem, const Newton& newton, const Unknowns& values,
                  const plane::OutputEvaluator::Surroundings& surroundings);

  [[nodiscard]] ComplexAdjoint analyse(const Quantity& quantity,
                                       const Functional& functional) const;

 private:
  /// An output's derivatives with respect to the real parts, plus j times those with respect to the
  /// imaginary parts.
  struct Sensitivity {
    Unknowns by_unknown, by_bubble;
  };
  struct QuadraturePoint {
    MappedPoint<double> at;
    PointField<double> field;
    Linearisation slope;
  };

  void solve_for_bubbles();
  [[nodiscard]] PointField<double> correction(int cell, const MappedPoint<double>& at,
                                              const ShapeTable& shapes) const;
  [[nodiscard]] double strength(int cell, const ShapeTable& shapes, bool with_error) const;
  void linearise_integral(const Quantity& quantity, const Functional& functional,
                          ComplexAdjoint& result, Sensitivity& sum) const;
  void linearise_terminal(const Quantity& quantity, ComplexAdjoint& result, Sensitivity& sum) const;
  void add_indicators(const Unknowns& dual_residual, ErrorEstimate& result) const;
  void weigh_residuals(const Functional& functional, Unknowns dual_residual,
                       ComplexAdjoint& result) const;

  const Problem<double>* problem_;
  const Newton* newton_;
  const Unknowns* values_;
  plane::OutputEvaluator::Surroundings surroundings_;
  std::vector<MaterialLaw<FixedDual>> seeded_laws_;
  /// Cell after cell.
  std::vector<QuadraturePoint> points_;
  /// By bubble: the estimated error of the potential.
  Unknowns amplitudes_;
};

/// Each output's derivatives with respect to the design, by the adjoint method.
std::vector<FixedDual> differentiate(const Problem<FixedDual>& moving, const Unknowns& values,
                                     std::span<const Quantity> quantities,
                                     std::span<const Functional> functionals,
                                     std::span<const ComplexAdjoint> analyses);

}  // namespace fluxmap::fem::plane::harmonic
