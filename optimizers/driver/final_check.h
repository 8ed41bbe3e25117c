#pragma once

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// Repeats a converged run's last evaluation on a finer mesh, if the finest model has one.
class FinalCheck {
 public:
  explicit FinalCheck(OptimizationRun& run)
      : run_(&run),
        verifier_({"verify", run.problem().levels.front().model}, run.space(), run.goal()) {}

  /// `termination` then refers to the finer solution. Returns false if its claim does not hold
  /// there: the method is then to be run again, from that design and on that mesh.
  bool verify(Termination& termination);

  /// It counts the checks.
  [[nodiscard]] const Level& level() const { return verifier_; }
  /// The evaluation whose check has held, or null.
  [[nodiscard]] const FineEvaluation* checked() const { return checked_; }

 private:
  /// Why a claim does not hold on the finer mesh; empty if it does.
  [[nodiscard]] std::string objection(const Termination& termination, const FineEvaluation& before,
                                      const FineEvaluation& finer) const;

  OptimizationRun* run_;
  Level verifier_;
  const FineEvaluation* checked_ = nullptr;
};

}  // namespace fluxmap::optimizers
