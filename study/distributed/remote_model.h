#pragma once

#include <optional>

#include "study/case_model.h"
#include "study/distributed/concurrent_view.h"
#include "study/distributed/dispatcher.h"

namespace fluxmap::study {

/// A field model on the first rank that is idle, which it has to itself while it lives. The meshes
/// stay there from design to design, because sending them costs as much as a small solve.
class RemoteModel : public ModelView {
 public:
  /// `model` gets the meshes back after each design if `returns_meshes`, and else only when a solve
  /// outgrows its part of the memory.
  RemoteModel(const std::shared_ptr<CaseModel>& model, bool returns_meshes)
      : ModelView(model), model_(model.get()), returns_meshes_(returns_meshes) {}

  /// Values only.
  Evaluation evaluate(std::span<const double> design, const Request& request) override;

 private:
  CaseModel* model_;
  bool returns_meshes_;
  /// What `model_` had at the last exchange; nothing before the first.
  std::optional<Meshes> exchanged_;
  RankLease lease_;
};

}  // namespace fluxmap::study
