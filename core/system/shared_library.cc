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

/// The texts of an ELF file's dynamic section that have this tag; none if it cannot be read.
std::vector<std::string> dynamic_entries(const std::filesystem::path& library, long tag) {
  constexpr std::size_t max_entries = 4096;
  std::ifstream file(library, std::ios::binary);
  const auto header = read_records<ElfW(Ehdr)>(file, 0, 1);
  if (header.empty() || header[0].e_shentsize != sizeof(ElfW(Shdr))) return {};
  const auto sections = read_records<ElfW(Shdr)>(file, header[0].e_shoff, header[0].e_shnum);
  std::vector<std::string> texts;
  for (const ElfW(Shdr) & section : sections) {
    if (section.sh_type != SHT_DYNAMIC || section.sh_link >= sections.size()) continue;
    const std::size_t count = std::min(section.sh_size / sizeof(ElfW(Dyn)), max_entries);
    for (const ElfW(Dyn) & entry : read_records<ElfW(Dyn)>(file, section.sh_offset, count)) {
      if (entry.d_tag != tag) continue;
      file.seekg(
          static_cast<std::streamoff>(sections[section.sh_link].sh_offset + entry.d_un.d_val));
      std::getline(file, texts.emplace_back(), '\0');
    }
  }
  return texts;
}

/// Where the library finds its dependencies before the system's.
std::vector<std::filesystem::path> run_path_of(const std::filesystem::path& library) {
  std::vector<std::filesystem::path> folders;
  for (const long tag : {DT_RUNPATH, DT_RPATH}) {
    for (const std::string& list : dynamic_entries(library, tag)) {
      std::istringstream stream(list);
      for (std::string folder; std::getline(stream, folder, ':');) folders.emplace_back(folder);
    }
  }
  return folders;
}

void load_needed(const std::filesystem::path& library, std::set<std::string>& seen) {
  static const auto system_folder =
      file_of_code(dlsym(RTLD_DEFAULT, "gnu_get_libc_version")).parent_path();
  const std::vector<std::filesystem::path> run_path = run_path_of(library);
  for (const std::string& name : dynamic_entries(library, DT_NEEDED)) {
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
