#pragma once

#include <list>
#include <unordered_map>

#include "study/case_model.h"
#include "study/journal/journal.h"
#include "study/journal/mesh_store.h"

namespace fluxmap::study {

/// One model's part of a journal. It gives each recorded answer once, in their order, because a
/// model with a mesh may answer the same question differently the next time. What is not there is
/// solved, and recorded.
class Replay : public std::enable_shared_from_this<Replay> {
 public:
  Replay(Journal& journal, std::shared_ptr<CaseModel> model, bool is_finest);

  /// Records under the model's name that are of another version of it.
  [[nodiscard]] long stale_count() const { return stale_count_; }
  /// The successes of the searches from `first` to the one before this.
  std::vector<SolvedDesign> inherit(int first);
  /// `solver` is the model or, if it does not move its meshes on, its aside view.
  std::shared_ptr<Model> view(std::shared_ptr<Model> solver, bool moves_meshes);
  void drop_spare_meshes() { store_.drop_spare(); }

 private:
  class View;

  Evaluation evaluate(Model& solver, bool moves_meshes, JournalRecord asked);
  std::optional<Evaluation> recall(const JournalRecord& asked);

  Journal* journal_;
  std::shared_ptr<CaseModel> model_;
  bool is_finest_;
  long stale_count_ = 0;
  std::vector<const Journal::EarlierRecord*> valid_;
  /// By design.
  std::unordered_map<std::string, std::list<const Journal::EarlierRecord*>> unused_;
  MeshStore store_;
  std::mutex mutex_;
};

}  // namespace fluxmap::study
