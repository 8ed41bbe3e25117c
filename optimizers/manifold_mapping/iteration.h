#pragma once

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// The loop that the published two-level methods share: it starts at the coarse optimum, evaluates
/// what a method proposes, and says when to stop. A method reads
///
///     Iteration iteration(run);
///     while (iteration.advance(next_design())) learn();
///     return iteration.termination();
class Iteration {
 public:
  /// Throws an InputError if there is no coarse model.
  explicit Iteration(OptimizationRun& run, bool with_gradient = false);

  [[nodiscard]] const Vector& point() const { return fine_point_->point; }
  [[nodiscard]] const FineEvaluation& fine_point() const { return *fine_point_; }
  [[nodiscard]] Iterate here() const { return run_->judge(*fine_point_); }
  /// The responses at the present design. The fine one has a Jacobian if the model gave one.
  [[nodiscard]] ValueAndJacobian fine() const;
  [[nodiscard]] ValueAndJacobian coarse(bool with_jacobian = false) const;

  /// The optimum of the restated coarse problem.
  [[nodiscard]] Vector solve(const SubproblemTransform& restate) const;

  /// Moves to `next`, or as near to it as the fine model works. Returns false instead if the
  /// step is within the tolerance.
  bool advance(const Vector& next);
  /// Moves there without any test for the end.
  void move_to(const Vector& next);
  void go_back_to(const FineEvaluation& earlier) { fine_point_ = &earlier; }

  [[nodiscard]] const Termination& termination() const { return verdict_; }

 private:
  [[nodiscard]] std::vector<VectorFunction> coarse_levels() const;

  OptimizationRun* run_;
  bool with_gradient_;
  const FineEvaluation* fine_point_;
  Termination verdict_{Status::stalled, ""};
  int moves_ = 0;
  int short_steps_ = 0;
};

/// Throws an InputError that names the method, the reason, and what to use instead.
[[noreturn]] void refuse_problem(const OptimizationRun& run, std::string_view reason,
                                 std::string_view instead);

/// The point of a search that has to succeed.
Vector point_of(const std::optional<Iterate>& found);

}  // namespace fluxmap::optimizers
