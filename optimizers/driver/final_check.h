#pragma once

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// Repeats a converged run's last evaluation on a finer mesh, if the finest model has one.
class FinalCheck {
 public:
  explicit FinalCheck(Search& search)
      : search_(&search),
        verifier_({"verify", search.problem().levels.front().model}, search.space(),
                  search.goal()) {}

  /// `verdict` then refers to the finer solution. Returns false if its claim does not hold there:
  /// the method is then to be run again, from that design and on that mesh.
  bool verify(Verdict& verdict);

  /// It counts the checks.
  [[nodiscard]] const Level& level() const { return verifier_; }
  /// The evaluation whose check has held, or null.
  [[nodiscard]] const Visit* checked() const { return checked_; }

 private:
  /// Why a claim does not hold on the finer mesh; empty if it does.
  [[nodiscard]] std::string objection(const Verdict& verdict, const Visit& before,
                                      const Visit& finer) const;

  Search* search_;
  Level verifier_;
  const Visit* checked_ = nullptr;
};

}  // namespace fluxmap::optimizers
