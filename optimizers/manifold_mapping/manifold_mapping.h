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

  [[nodiscard]] Tangents of_aims(const Form& form) const {
    return {fine.topRows(form.aims), coarse.topRows(form.aims)};
  }
};

/// The coarse problem, made to answer `anchor` where it answered `base`. Its aims are mapped by
/// `aim_map`, and its expensive constraints by the K of figure 3.6.
Restatement mapped_by(const Vector& base, const Vector& anchor, const Matrix& aim_map,
                      const Tangents& tangents);

/// The coarse problem with its aim moved to c - T (f - y), as in figures 3.3 to 3.5. A cost that is
/// no match has no aim to move, and is only shifted.
Restatement with_aim_moved(const Form& form, const Vector& fine, const Vector& coarse,
                           const Matrix& inverse_map, const Tangents& tangents);

/// Both models' responses at the latest designs.
class Secants {
 public:
  Secants(Form form, Eigen::Index variables) : form_(std::move(form)), variables_(variables) {}

  void add(const Vector& fine, const Vector& coarse);
  /// From the latest design back to each of the n before it.
  [[nodiscard]] Tangents tangents() const;
  /// The step of figure 3.3.
  [[nodiscard]] Restatement manifold_mapping() const;

 private:
  Form form_;
  Eigen::Index variables_;
  std::vector<Vector> fine_, coarse_;
};

/// Broyden's rank-one update of a Jacobian.
inline void update_by_broyden(Matrix& jacobian, const Vector& step, const Vector& change) {
  if (step.squaredNorm() > 0)
    jacobian += (change - jacobian * step) * step.transpose() / step.squaredNorm();
}

}  // namespace fluxmap::optimizers
