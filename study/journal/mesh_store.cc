#include "study/journal/mesh_store.h"

#include <algorithm>
#include <fstream>

#include "core/text_file.h"
#include "study/digest.h"
#include "study/journal/journal_file.h"

namespace fluxmap::study {

std::filesystem::path MeshStore::path_of(const std::string& name) const {
  return folder_ / std::filesystem::path(name + ".mesh").filename();
}

std::string MeshStore::save(const Meshes& meshes, bool durably) {
  std::string bytes;
  Json::to_cbor(meshes, bytes);
  std::string name = digest_of(bytes);
  try {
    write_text_file(path_of(name), bytes);
  } catch (const InputError&) {  // the answer itself matters more, and has its room
    return "";
  }
  if (durably) flush_to_disk(path_of(name));
  return name;
}

void MeshStore::keep(const std::string& name) {
  // A run that is given a larger budget goes on from before the old one's last steps.
  constexpr std::size_t most_kept = 4;
  std::erase(kept_, name);
  kept_.push_back(name);
  if (kept_.size() <= most_kept) return;
  std::error_code ignored;
  std::filesystem::remove(path_of(kept_.front()), ignored);
  kept_.pop_front();
}

bool MeshStore::has(const std::string& name) const { return std::ranges::count(kept_, name) > 0; }

Meshes MeshStore::load(const std::string& name) const {
  if (digest_of_file(path_of(name)) != name) return {};
  return Json::from_cbor(std::ifstream(path_of(name), std::ios::binary));
}

}  // namespace fluxmap::study
