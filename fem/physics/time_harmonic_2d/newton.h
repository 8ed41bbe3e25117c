#pragma once

#include "fem/linalg/complex_lu.h"
#include "fem/physics/time_harmonic_2d/weak_form.h"
#include "fem/space/2d/linear_system.h"

namespace fluxmap::fem::plane::harmonic {

/// Newton's method for the field and its circuit. `problem` must outlive it.
class Newton {
 public:
  explicit Newton(const Problem<double>& problem);

  [[nodiscard]] bool is_linear() const { return is_linear_; }
  /// Goes on from `values` until a step changes B by less than `tolerance` of itself. Returns the
  /// number of factorisations.
  int solve(Unknowns& values, double tolerance);
  /// With the Jacobian of the last step.
  void solve_transposed(Unknowns& values) const { system_.solve_transposed(values); }

 private:
  using System = LinearSystem<ComplexLu>;

  void factorise(const Unknowns& values);
  void add_cell(int cell, const Unknowns& values, Unknowns& entries, Unknowns& conjugate) const;
  [[nodiscard]] Unknowns residual_at(const Unknowns& values) const;
  [[nodiscard]] double step_length(const Unknowns& values, const Unknowns& residual,
                                   const Unknowns& step) const;
  [[nodiscard]] double size_in_steel(const Unknowns& values) const;

  const Problem<double>* problem_;
  System system_;
  bool is_linear_;
};

}  // namespace fluxmap::fem::plane::harmonic
