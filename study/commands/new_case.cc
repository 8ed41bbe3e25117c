#include "study/commands/new_case.h"

#include <fmt/format.h>

#include <algorithm>
#include <iomanip>
#include <map>
#include <optional>
#include <sstream>

#include "core/text/spelling.h"
#include "core/text/text_file.h"
#include "fem/geometry/geo_script.h"
#include "study/commands/catalogue.h"
#include "study/input/toml_text.h"

namespace fluxmap::study {
namespace {

namespace fs = std::filesystem;

fs::path find_source(const std::string& name) {
  const fs::path templates = data_folder() / "templates";
  std::error_code ignored;
  if (fs::path file = templates / lower_case(name) / "case.toml";
      name.find_first_of("./") == std::string::npos && fs::exists(file, ignored))
    return file;
  try {
    return find_case(name);
  } catch (const InputError& error) {
    std::vector<std::string> names;
    for (const auto& item : fs::directory_iterator(templates, ignored))
      names.push_back(item.path().filename());
    std::ranges::sort(names);
    throw InputError({.key = "--from " + name}, fmt::format("{} The templates are: {}",
                                                            error.cause(), fmt::join(names, ", ")));
  }
}

/// A case and the files that it needs, by their paths in the new folder.
class Bundle {
 public:
  struct File {
    fs::path original;
    /// Of one that names other files; all else is copied as it is.
    std::optional<std::string> text{};
  };

  explicit Bundle(const fs::path& case_file)
      : home_(fs::absolute(case_file).lexically_normal().parent_path()) {
    std::string text = read_text_file(case_file, {});
    files_["case.toml"] = {case_file};
    add_named_files(parse_toml(text, case_file.string()), text);
    files_["case.toml"].text = text;
  }

  [[nodiscard]] const std::map<fs::path, File>& files() const { return files_; }

 private:
  void add_named_files(const ConfigNode& entry, std::string& text) {
    for (const ConfigNode& item : entry.items) add_named_files(item, text);
    std::error_code ignored;
    if (entry.kind != ConfigNode::Kind::text || fs::path(entry.text).is_absolute() ||
        !fs::is_regular_file(home_ / entry.text, ignored))
      return;
    const fs::path place = add(home_ / entry.text, entry.name == "netlist");
    if (entry.name == "geometry") add_included_geometry(entry);
    if (place == fs::path(entry.text).lexically_normal()) return;
    for (const char quote : {'"', '\''})
      replace_all(text, quote + entry.text + quote, quote + place.string() + quote);
  }

  void add_included_geometry(const ConfigNode& entry) {
    const fem::GeoScript script(home_ / entry.text, entry.origin, {});
    for (const fs::path& file : script.files()) add(file, false);
  }

  /// A file from outside the case's folder goes to the top of the new one.
  fs::path add(const fs::path& file, bool is_netlist) {
    const fs::path original = file.lexically_normal();
    fs::path place = original.lexically_relative(home_);
    if (*place.begin() == "..") place = original.filename();
    const auto [entry, is_new] = files_.try_emplace(place, File{original});
    if (entry->second.original != original) {
      throw InputError({.file = original.string()},
                       "the case uses two files of this name. Rename one");
    }
    if (is_new && is_netlist) entry->second.text = with_includes(original, place);
    return place;
  }

  std::string with_includes(const fs::path& netlist, const fs::path& place) {
    std::istringstream lines(read_text_file(netlist, {}));
    std::string text;
    for (std::string line; std::getline(lines, line); text += line + "\n") {
      std::string card;
      std::string name;
      std::istringstream(line) >> card >>
          std::quoted(name, line.find('"') != std::string::npos ? '"' : '\'', '\0');
      card = lower_case(card);
      std::error_code ignored;
      if ((!card.starts_with(".inc") && card != ".lib") || fs::path(name).is_absolute() ||
          !fs::is_regular_file(netlist.parent_path() / name, ignored))
        continue;
      replace_all(line, name,
                  add(netlist.parent_path() / name, true).lexically_relative(place.parent_path()));
    }
    return text;
  }

  static void replace_all(std::string& text, const std::string& old, const std::string& with) {
    for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += with.size())
      text.replace(at, old.size(), with);
  }

  fs::path home_;
  std::map<fs::path, File> files_;
};

}  // namespace

std::vector<fs::path> make_new_case(const fs::path& folder, const std::string& source) {
  const Bundle bundle(find_source(source));
  std::vector<fs::path> written;
  std::error_code error;
  for (const auto& [place, file] : bundle.files())
    refuse_existing(written.emplace_back(folder / place));
  for (const auto& [place, file] : bundle.files()) {
    const fs::path copy = folder / place;
    if (file.text) {
      write_text_file(copy, *file.text);
      continue;
    }
    fs::create_directories(copy.parent_path(), error);
    if (fs::copy_file(file.original, copy, error))
      fs::permissions(copy, fs::perms::owner_write, fs::perm_options::add, error);
    if (error) throw InputError({.file = copy.string()}, "cannot write: " + error.message());
  }
  return written;
}

}  // namespace fluxmap::study
