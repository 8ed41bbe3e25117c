#include "study/aside_view.h"

namespace fluxmap::study {
namespace {

class AsideView : public ModelView {
 public:
  explicit AsideView(const std::shared_ptr<CaseModel>& model)
      : ModelView(model), model_(model.get()) {}

  Evaluation evaluate(std::span<const double> design, const Request& request) override {
    const std::shared_ptr<CaseModel> twin = model_->twin();
    twin->set_meshes(model_->meshes());
    return twin->evaluate(design, request);
  }
  [[nodiscard]] bool is_thread_safe() const override {
    return model_->simulator().ranks() != Ranks::all;
  }

 private:
  const CaseModel* model_;
};

}  // namespace

std::shared_ptr<Model> aside_view(const std::shared_ptr<CaseModel>& model) {
  return model->simulator().keeps_meshes() ? std::make_shared<AsideView>(model) : nullptr;
}

}  // namespace fluxmap::study
