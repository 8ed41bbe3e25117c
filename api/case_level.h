#pragma once

#include "api/case_state.h"
#include "core/problem/goal.h"
#include "study/distributed/concurrent_view.h"

namespace fluxmap {

/// A model of a case, as a function of some of its variables and parameters.
class CaseLevel : public study::ModelView {
 public:
  /// Throws an InputError if the case lacks one of the variables.
  CaseLevel(const Case& source, const std::string& model, const std::vector<Variable>& variables);

  Evaluation evaluate(std::span<const double> design, const Request& request) override;
  /// Its outputs and corners. It must outlive the answer.
  [[nodiscard]] GoalNames goal_names() const;

 private:
  CaseLevel(Case::State::Study freed, const std::string& model);

  [[nodiscard]] std::vector<double> whole_design(std::span<const double> design) const;
  [[nodiscard]] Evaluation with_own_gradients(Evaluation evaluation) const;

  Case::State::Study study_;
  std::shared_ptr<study::CaseModel> model_;
  /// Of each variable among those of the case.
  std::vector<long> places_;
};

}  // namespace fluxmap
