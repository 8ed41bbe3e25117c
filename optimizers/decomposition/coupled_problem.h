#pragma once

#include "core/problem/decomposition.h"
#include "optimizers/decomposition/block.h"
#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// A run's partition as the architectures see it: in blocks, with all unknowns and rows scaled to
/// the order of one at the start.
class CoupledProblem {
 public:
  /// The system's group, or a discipline's.
  struct Subspace {
    /// Its constraints are those of the group's rows, in their order.
    Block block;
    /// All unknowns that it depends on, and those of them that another one depends on too.
    Axes axes{}, linked{};
    /// The variables that no other discipline has, and the other unknowns that it gives.
    Axes locals{}, outputs{};
    /// The locals that no shared cost or constraint has either.
    Axes unlinked{};
  };

  /// It solves the coupled model at the run's start.
  explicit CoupledProblem(OptimizationRun& run);
  CoupledProblem(const CoupledProblem&) = delete;
  CoupledProblem& operator=(const CoupledProblem&) = delete;

  /// Makes the design of an analysis the start, and scales everything anew there.
  void start_from(const FineEvaluation& analysis);

  [[nodiscard]] const Partition& partition() const { return decomposition_->partition(); }
  /// The system's comes first.
  [[nodiscard]] const std::vector<Subspace>& subspaces() const { return subspaces_; }
  [[nodiscard]] const Subspace& system() const { return subspaces_.front(); }
  [[nodiscard]] int count() const { return static_cast<int>(subspaces_.size()); }
  /// The design variables; the other unknowns; and what the system sets in the IDF family.
  [[nodiscard]] const Axes& variables() const { return variables_; }
  [[nodiscard]] const Axes& couplings() const { return couplings_; }
  [[nodiscard]] const Axes& targets() const { return targets_; }
  /// The coupling holds there.
  [[nodiscard]] const Vector& start() const { return start_; }
  [[nodiscard]] double tolerance() const { return run_->tolerance(); }
  /// The bounds, and none for so many further unknowns.
  [[nodiscard]] SearchBox box(Axes axes, int further = 0) const;

  /// The multidisciplinary analysis: the coupled model at the design of `point`. Null if it fails.
  const FineEvaluation* evaluate(const Vector& point);
  /// The same design, with the other unknowns as that analysis finds them.
  std::optional<Vector> analyse(const Vector& point);

  /// Calls `work` with the number of each discipline, side by side.
  void for_each_discipline(const std::function<void(int)>& work) const;
  /// `targets`, with the local variables of each discipline's own copy.
  [[nodiscard]] Vector design_from(Vector targets, const std::vector<Vector>& copies) const;
  /// The largest difference between a target and a discipline's copy of it.
  [[nodiscard]] double mismatch(const Vector& targets, const std::vector<Vector>& copies) const;

 private:
  void sort_axes();
  [[nodiscard]] Vector unknowns_of(const FineEvaluation& analysis) const;
  [[nodiscard]] std::optional<ValueAndJacobian> respond(int group, const Vector& point) const;

  OptimizationRun* run_;
  Decomposition* decomposition_;
  std::vector<Subspace> subspaces_;
  Axes variables_, couplings_, targets_;
  /// By unknown, and by group and row of its block.
  Vector sizes_;
  std::vector<Vector> row_sizes_;
  Vector start_;
  double resolution_ = 1e-11;
};

/// The point of a subproblem's optimum. Throws a Terminate if there is none.
Vector point_or_end(const std::optional<Iterate>& found);

}  // namespace fluxmap::optimizers
