#include "core/system/shared_library.h"

#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <fstream>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "core/system/module.h"

namespace fluxmap {
namespace {

template <class Record>
std::vector<Record> read_records(std::ifstream& file, std::size_t offset, std::size_t count) {
  std::vector<Record> records(count);
  file.seekg(static_cast<std::streamoff>(offset));
  file.read(reinterpret_cast<char*>(records.data()),
            static_cast<std::streamsize>(count * sizeof(Record)));
  return file ? records : std::vector<Record>();
}

struct DynamicSection {
  std::vector<std::string> needed;
  /// Where the library finds its dependencies before the system's.
  std::vector<std::filesystem::path> run_path;
};

/// It is empty if the ELF file cannot be read.
DynamicSection dynamic_section_of(const std::filesystem::path& library) {
  constexpr std::size_t max_entries = 4096;
  std::ifstream file(library, std::ios::binary);
  const auto header = read_records<ElfW(Ehdr)>(file, 0, 1);
  if (header.empty() || header[0].e_shentsize != sizeof(ElfW(Shdr))) return {};
  const auto sections = read_records<ElfW(Shdr)>(file, header[0].e_shoff, header[0].e_shnum);
  DynamicSection found;
  for (const ElfW(Shdr) & section : sections) {
    if (section.sh_type != SHT_DYNAMIC || section.sh_link >= sections.size()) continue;
    const std::size_t count = std::min(section.sh_size / sizeof(ElfW(Dyn)), max_entries);
    for (const ElfW(Dyn) & entry : read_records<ElfW(Dyn)>(file, section.sh_offset, count)) {
      if (entry.d_tag != DT_NEEDED && entry.d_tag != DT_RUNPATH && entry.d_tag != DT_RPATH)
        continue;
      file.seekg(
          static_cast<std::streamoff>(sections[section.sh_link].sh_offset + entry.d_un.d_val));
      std::string text;
      std::getline(file, text, '\0');
      if (entry.d_tag == DT_NEEDED) {
        found.needed.push_back(text);
      } else {
        std::istringstream list(text);
        for (std::string folder; std::getline(list, folder, ':');)
          found.run_path.emplace_back(folder);
      }
    }
  }
  return found;
}

void load_needed(const std::filesystem::path& library, std::set<std::string>& seen) {
  static const auto system_folder =
      file_of_code(dlsym(RTLD_DEFAULT, "gnu_get_libc_version")).parent_path();
  const auto [needed, run_path] = dynamic_section_of(library);
  for (const std::string& name : needed) {
    const auto has_it = [&](const std::filesystem::path& folder) {
      std::error_code ignored;
      return std::filesystem::exists(folder / name, ignored);
    };
    if (!seen.insert(name).second || std::ranges::any_of(run_path, has_it)) continue;
    if (dlopen(name.c_str(), RTLD_LAZY | RTLD_NOLOAD) != nullptr) continue;
    load_needed(system_folder / name, seen);
    dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL);
  }
}

}  // namespace

void load_dependencies(const std::filesystem::path& file) {
  std::set<std::string> seen;
  load_needed(file, seen);
}

}  // namespace fluxmap
