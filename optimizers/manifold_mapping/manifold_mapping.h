#pragma once

#include <vector>

#include "optimizers/manifold_mapping/multilevel_subproblem.h"

namespace fluxmap::optimizers {

/// The matrix that takes the columns of `from` to those of `to`, and leaves alone what they do not
/// span (Echeverria, 2007, remark 2).
Matrix mapping_between(const Matrix& from, const Matrix& to);

/// The same for T, from the fine tangents to the coarse. What it leaves alone must not reach into
/// the coarse tangents, or the fixed point would not be the optimum (remark 3).
Matrix inverse_mapping(const Matrix& fine, const Matrix& coarse);

/// The two models' tangents side by side: Jacobians, or differences between past designs.
struct Tangents {
  Matrix fine, coarse;

  [[nodiscard]] Tangents of_objectives(const ResponseLayout& form) const {
    return {fine.topRows(form.objective_count), coarse.topRows(form.objective_count)};
  }
};

/// The coarse problem, made to answer `anchor` where it answered `base`. Its objectives are mapped
/// by `objective_map`, and its expensive constraints by the K of figure 3.6.
SubproblemTransform mapped_by(const Vector& base, const Vector& anchor, const Matrix& objective_map,
                              const Tangents& tangents);

/// The coarse problem with its objective moved to c - T (f - y), as in figures 3.3 to 3.5. A cost
/// that is no match has no objective to move, and is only shifted.
SubproblemTransform with_target_moved(const ResponseLayout& form, const Vector& fine,
                                      const Vector& coarse, const Matrix& inverse_map,
                                      const Tangents& tangents);

/// Both models' responses at the latest designs.
class Secants {
 public:
  Secants(ResponseLayout form, Eigen::Index variables)
      : form_(std::move(form)), variables_(variables) {}

  void add(const Vector& fine, const Vector& coarse);
  /// From the latest design back to each of the n before it.
  [[nodiscard]] Tangents tangents() const;
  /// The step of figure 3.3.
  [[nodiscard]] SubproblemTransform manifold_mapping() const;

 private:
  ResponseLayout form_;
  Eigen::Index variables_;
  std::vector<Vector> fine_, coarse_;
};

/// Broyden's rank-one update of a Jacobian.
inline void update_by_broyden(Matrix& jacobian, const Vector& step, const Vector& change) {
  if (step.squaredNorm() > 0)
    jacobian += (change - jacobian * step) * step.transpose() / step.squaredNorm();
}

}  // namespace fluxmap::optimizers
