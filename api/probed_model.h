#pragma once

#include "study/distributed/concurrent_view.h"

namespace fluxmap {

/// A model that is solved at once, to learn its outputs. That answer serves once more.
class ProbedModel : public study::ModelView {
 public:
  /// A model may fail at the start, so up to seven further designs are tried.
  ProbedModel(std::shared_ptr<Model> model, std::vector<Variable> variables);

  Evaluation evaluate(std::span<const double> design, const Request& request) override;
  [[nodiscard]] bool is_thread_safe() const override { return false; }

  [[nodiscard]] const Evaluation& answer() const { return answer_; }
  /// The solves that no call of `evaluate` has asked for.
  [[nodiscard]] int uncounted() const { return uncounted_; }

 private:
  [[nodiscard]] std::vector<double> trial_design(int attempt) const;

  std::vector<Variable> variables_;
  /// That of the answer, until it has served.
  std::vector<double> design_;
  Evaluation answer_;
  int uncounted_ = 0;
};

}  // namespace fluxmap
