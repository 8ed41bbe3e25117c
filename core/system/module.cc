#include "core/system/module.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>

#include "core/system/shared_library.h"
#include "fluxmap/errors.h"

namespace fluxmap {
namespace {

// It is found at once, since the name under which the library was loaded may be a relative one.
const std::filesystem::path own_folder = file_of_code(&own_folder).parent_path();

void* open_library(const std::string& name) {
  const auto file = library_folder() / "fluxmap" / (name + ".so");
  load_dependencies(file);
  void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
  if (library == nullptr)
    throw InputError(
        {}, fmt::format("a part of fluxmap cannot be loaded: {}. Install it again", dlerror()));
  return library;
}

}  // namespace

std::filesystem::path file_of_code(const void* address) {
  Dl_info symbol{};
  link_map* object = nullptr;
  dladdr1(address, &symbol, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  const bool is_program = object == nullptr || *object->l_name == '\0';
  std::error_code ignored;
  return std::filesystem::weakly_canonical(is_program ? "/proc/self/exe" : object->l_name, ignored);
}

const std::filesystem::path& library_folder() { return own_folder; }

const void* load_module(const std::string& name) {
  const std::string symbol = fmt::format("fluxmap_{}_module", name);
  void* entry = dlsym(RTLD_DEFAULT, symbol.c_str());
  if (entry == nullptr) entry = dlsym(open_library(name), symbol.c_str());
  if (entry == nullptr)
    throw InputError({}, fmt::format("{}.so is not a module of fluxmap. Install it again", name));
  return reinterpret_cast<const void* (*)()>(entry)();
}

}  // namespace fluxmap
