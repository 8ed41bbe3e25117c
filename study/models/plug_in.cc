#include "study/models/plug_in.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "core/system/module.h"
#include "core/text/spelling.h"
#include "study/journal/digest.h"

namespace fluxmap::study {
namespace {

struct PlugIns {
  std::mutex mutex;
  /// Of each one's bytes when it was loaded. A process cannot load a library a second time.
  std::map<std::filesystem::path, std::string> digests;
};

PlugIns plug_ins;

std::filesystem::path load_plug_in(const ConfigNode& name, const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::path file = std::filesystem::canonical(folder / name.as_text(), error);
  if (error || !std::filesystem::is_regular_file(file, error))
    name.refuse("there is no such file. Build it; its name is relative to the case file");
  const std::string digest = digest_of_file(file);
  const auto loaded = plug_ins.digests.find(file);
  if (loaded != plug_ins.digests.end() && loaded->second != digest)
    name.refuse("it has changed since this process loaded it. Start the program or kernel again");
  if (dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL) == nullptr)
    name.refuse(
        fmt::format("it cannot be loaded: {}. Build it as a shared library that links "
                    "fluxmap::fluxmap",
                    dlerror()));
  plug_ins.digests[file] = digest;
  return file;
}

}  // namespace

RegisteredModel find_compiled_model(const Table& table, const std::filesystem::path& folder) {
  const std::scoped_lock lock(plug_ins.mutex);
  const ConfigNode* library = table.find("library");
  const auto file = library != nullptr ? load_plug_in(*library, folder) : std::filesystem::path();
  std::vector<RegisteredModel> models = registered_models_with_files();
  // A case sees only its own plug-in, so two may use the same name.
  std::erase_if(models, [&](const RegisteredModel& model) {
    return library != nullptr ? model.file != file : plug_ins.digests.contains(model.file);
  });
  if (library != nullptr && models.empty())
    library->refuse("it registers no model. Initialise a static there with `register_model`");
  const ConfigNode& name = table["model"];
  const auto found = std::ranges::find(models, name.text, &CompiledModel::name);
  if (found == models.end()) {
    name.refuse(fmt::format("no model '{}' is {}. {}", name.text,
                            library != nullptr ? "in that library" : "compiled in",
                            suggest(name.text, names_of(models))));
  }
  if (found->file == file_of_code(&plug_ins)) found->file.clear();
  return *found;
}

}  // namespace fluxmap::study
