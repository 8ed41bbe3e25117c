#pragma once

#include "study/case_model.h"

namespace fluxmap::study {

/// A model that gives the answers of another one, but solves it elsewhere.
class ModelView : public Model {
 public:
  explicit ModelView(std::shared_ptr<Model> seen) : seen_(std::move(seen)) {}

  [[nodiscard]] bool offers_gradient() const override { return seen_->offers_gradient(); }
  [[nodiscard]] bool is_thread_safe() const override { return seen_->is_thread_safe(); }
  [[nodiscard]] bool can_refine() const override { return seen_->can_refine(); }
  [[nodiscard]] double accuracy() const override { return seen_->accuracy(); }
  [[nodiscard]] double noise() const override { return seen_->noise(); }

 protected:
  [[nodiscard]] Model& seen() const { return *seen_; }

 private:
  std::shared_ptr<Model> seen_;
};

/// Solves each design in a twin of `model`, on copies of its meshes. Null if it keeps none.
std::shared_ptr<Model> make_concurrent_view(const std::shared_ptr<CaseModel>& model);

}  // namespace fluxmap::study
