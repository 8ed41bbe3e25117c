#include "study/distributed/concurrent_view.h"

#include "core/system/parallel.h"
#include "study/distributed/dispatcher.h"

namespace fluxmap::study {
namespace {

class ConcurrentView : public ModelView {
 public:
  explicit ConcurrentView(const std::shared_ptr<CaseModel>& model)
      : ModelView(model), model_(model.get()) {}

  Evaluation evaluate(std::span<const double> design, const Request& request) override {
    Evaluation evaluation;
    run_side_by_side(model_->traits().ranks == Ranks::all ? job_count() : 1, [&] {
      const std::shared_ptr<CaseModel> clone = model_->clone();
      clone->set_meshes(model_->meshes());
      evaluation = clone->evaluate(design, request);
    });
    return evaluation;
  }
  [[nodiscard]] bool is_thread_safe() const override { return true; }

 private:
  const CaseModel* model_;
};

}  // namespace

std::shared_ptr<Model> make_concurrent_view(const std::shared_ptr<CaseModel>& model) {
  return model->traits().keeps_meshes ? std::make_shared<ConcurrentView>(model) : nullptr;
}

}  // namespace fluxmap::study
