#pragma once

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// The loop that the published two-level methods share: it starts at the coarse optimum, evaluates
/// what a method proposes, and says when to stop. A method reads
///
///     Iteration iteration(search);
///     while (iteration.advance(next_design())) learn();
///     return iteration.verdict();
class Iteration {
 public:
  /// Throws an InputError if there is no coarse model.
  explicit Iteration(Search& search, bool with_gradient = false);

  [[nodiscard]] const Vector& point() const { return visit_->point; }
  [[nodiscard]] const Visit& visit() const { return *visit_; }
  [[nodiscard]] Candidate here() const { return search_->judge(*visit_); }
  /// The responses at the present design. The fine one has a Jacobian if the model gave one.
  [[nodiscard]] Sample fine() const;
  [[nodiscard]] Sample coarse(bool with_jacobian = false) const;

  /// The optimum of the restated coarse problem.
  [[nodiscard]] Vector solve(const Restatement& restate) const;

  /// Moves to `next`, or as near to it as the fine model works. Returns false instead if the
  /// step is within the tolerance.
  bool advance(const Vector& next);
  /// Moves there without any test for the end.
  void move_to(const Vector& next);
  void go_back_to(const Visit& earlier) { visit_ = &earlier; }

  [[nodiscard]] const Verdict& verdict() const { return verdict_; }

 private:
  [[nodiscard]] std::vector<Function> coarse_levels() const;

  Search* search_;
  bool with_gradient_;
  const Visit* visit_;
  Verdict verdict_{Status::stalled, ""};
  int moves_ = 0;
  int short_steps_ = 0;
};

/// Throws an InputError that names the method, the reason, and what to use instead.
[[noreturn]] void refuse_problem(const Search& search, std::string_view reason,
                                 std::string_view instead);

/// The point of a search that has to succeed.
Vector point_of(const std::optional<Candidate>& found);

}  // namespace fluxmap::optimizers
