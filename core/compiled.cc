#include "fluxmap/compiled.h"

namespace fluxmap {
namespace {

std::vector<CompiledModel>& model_registry() {
  static std::vector<CompiledModel> models;
  return models;
}

}  // namespace

bool register_model(CompiledModel model) {
  model_registry().push_back(std::move(model));
  return true;
}

const std::vector<CompiledModel>& registered_models() { return model_registry(); }

}  // namespace fluxmap
