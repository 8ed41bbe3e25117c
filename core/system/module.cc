#include "core/system/module.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>

#include "fluxmap/errors.h"

namespace fluxmap {
namespace {

void* open_library(const std::string& name) {
  std::error_code ignored;
  const auto folder = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  const std::string relative = fmt::format("lib/fluxmap/{}.so", name);
  auto file = folder / relative;
  if (!std::filesystem::exists(file, ignored)) file = folder.parent_path() / relative;
  // MPI's and OpenMP's own plug-ins expect their libraries' symbols to be global.
  void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_GLOBAL);
  if (library == nullptr)
    throw InputError(
        {}, fmt::format("a part of fluxmap cannot be loaded: {}. Install it again", dlerror()));
  return library;
}

}  // namespace

const void* load_module(const std::string& name) {
  const std::string symbol = fmt::format("fluxmap_{}_module", name);
  void* entry = dlsym(RTLD_DEFAULT, symbol.c_str());
  if (entry == nullptr) entry = dlsym(open_library(name), symbol.c_str());
  if (entry == nullptr)
    throw InputError({}, fmt::format("{}.so is not a module of fluxmap. Install it again", name));
  return reinterpret_cast<const void* (*)()>(entry)();
}

}  // namespace fluxmap
