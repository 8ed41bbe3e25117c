#include "fluxmap/compiled.h"

#include <mutex>

#include "core/compiled_models.h"
#include "core/system/module.h"

namespace fluxmap {
namespace {

struct ModelRegistry {
  std::mutex mutex;
  std::vector<CompiledModel> models;
  std::vector<std::filesystem::path> files;
};

/// It is never destroyed, for the code of its functions may be unloaded before it.
ModelRegistry& model_registry() {
  static auto* const registry = new ModelRegistry;
  return *registry;
}

}  // namespace

bool register_model(CompiledModel model) {
  std::filesystem::path caller = file_of_code(__builtin_return_address(0));
  ModelRegistry& registry = model_registry();
  const std::scoped_lock lock(registry.mutex);
  registry.models.push_back(std::move(model));
  registry.files.push_back(std::move(caller));
  return true;
}

const std::vector<CompiledModel>& registered_models() { return model_registry().models; }

std::vector<RegisteredModel> registered_models_with_files() {
  ModelRegistry& registry = model_registry();
  const std::scoped_lock lock(registry.mutex);
  std::vector<RegisteredModel> all;
  for (std::size_t index = 0; index < registry.models.size(); ++index)
    all.push_back({registry.models[index], registry.files[index]});
  return all;
}

}  // namespace fluxmap
