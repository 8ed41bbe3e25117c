#include "study/commands/catalogue.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "core/system/module.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"
#include "study/input/toml_text.h"

namespace fluxmap::study {
namespace {

std::filesystem::path cases_folder() {
  const char* chosen = std::getenv("FLUXMAP_CASES");
  return chosen != nullptr ? chosen : data_folder() / "cases";
}

ShippedCase describe(const std::filesystem::path& folder) {
  ShippedCase shipped{folder.filename().string(), folder / "case.toml"};
  const ConfigNode document = parse_toml(read_text_file(shipped.file, {}), shipped.file.string());
  if (const ConfigNode* title = document.find("title")) shipped.title = title->text;
  if (const ConfigNode* aliases = document.find("aliases")) {
    for (const ConfigNode& alias : aliases->items) shipped.aliases.push_back(alias.text);
  }
  if (const ConfigNode* expected = document.find("expected");
      expected != nullptr && !expected->items.empty()) {
    if (const ConfigNode* standing = expected->items.front().find("standing"))
      shipped.standing = standing->text;
  }
  return shipped;
}

}  // namespace

std::filesystem::path data_folder() {
  std::error_code ignored;
  // The library may lie one folder deeper, in that of its architecture.
  for (const auto& prefix :
       {library_folder().parent_path(), library_folder().parent_path().parent_path()}) {
    if (std::filesystem::is_directory(prefix / "share/fluxmap", ignored))
      return prefix / "share/fluxmap";
  }
  return FLUXMAP_CHECKOUT;
}

std::vector<ShippedCase> shipped_cases() {
  std::vector<ShippedCase> cases;
  std::error_code ignored;
  for (const auto& item : std::filesystem::directory_iterator(cases_folder(), ignored)) {
    if (std::filesystem::exists(item.path() / "case.toml", ignored))
      cases.push_back(describe(item.path()));
  }
  std::ranges::sort(cases, {}, &ShippedCase::name);
  return cases;
}

std::filesystem::path find_case(const std::string& name) {
  std::filesystem::path path(name);
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path / "case.toml", ignored)) return path / "case.toml";
  const bool is_file = std::filesystem::is_regular_file(path, ignored);
  if (is_file && path.has_extension()) return path;
  const std::vector<ShippedCase> cases = shipped_cases();
  for (const ShippedCase& shipped : cases) {
    if (shipped.name == lower_case(name) ||
        std::ranges::count(shipped.aliases, lower_case(name)) > 0)
      return shipped.file;
  }
  if (is_file) return path;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError({.file = name}, "this folder has no case.toml. Name the case file itself");
  }
  if (path.has_extension() || path.has_parent_path())
    throw InputError({.file = name}, "no such file or folder. Check the path");
  throw InputError({.file = name},
                   "no such file, folder or shipped case. " + suggest(name, names_of(cases)));
}

}  // namespace fluxmap::study
