#pragma once

#include <deque>

#include "study/architectures/partition.h"
#include "study/case.h"

namespace fluxmap::study {

/// A coupled model with its loops cut, so that each discipline can be solved alone. It has models
/// of its own, whose meshes do not disturb those of the coupled one.
class OpenSystem : public Decomposition {
 public:
  /// Throws an InputError at `origin` if the case has no partition.
  OpenSystem(const Case& study, const std::string& level, const Origin& origin);

  [[nodiscard]] const Partition& partition() const override { return layout_.partition; }
  std::vector<Dual> rows_at(int group, std::span<const double> unknowns) override;
  [[nodiscard]] bool is_concurrent() const override;
  void refine() override;
  [[nodiscard]] std::map<std::string, long> solves() const override;

  /// Has each expensive discipline solved through the view that `wrap` gives of its model.
  void wrap_models(
      const std::function<std::shared_ptr<Model>(const std::shared_ptr<CaseModel>&)>& wrap);

 private:
  struct Memory {
    /// The latest first. Searches often come back to a point.
    std::deque<Discipline::Answer> answers;
    Simulation simulation;
    bool wants_finer = false;
  };

  void fill_results(int group, Values& values);

  std::shared_ptr<CaseModel> model_;
  CoupledSystem* system_;
  PartitionLayout layout_;
  /// By group.
  std::vector<Memory> memories_;
};

}  // namespace fluxmap::study
