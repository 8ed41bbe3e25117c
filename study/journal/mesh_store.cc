#include "study/journal/mesh_store.h"

#include <fstream>
#include <utility>

#include "core/text/text_file.h"
#include "study/journal/digest.h"
#include "study/journal/journal_file.h"

namespace fluxmap::study {

std::filesystem::path MeshStore::path_of(const std::string& name) const {
  return folder_ / std::filesystem::path(name + ".mesh").filename();
}

std::string MeshStore::save(const Meshes& meshes, bool durably) {
  std::string bytes;
  Json::to_cbor(meshes, bytes);
  std::string name = digest_of(bytes);
  write_text_file(path_of(name), bytes);
  if (durably) flush_to_disk(path_of(name));
  return name;
}

void MeshStore::keep(const std::string& name) {
  std::erase(kept_, name);
  kept_.push_back(name);
  drop_until(max_kept_);
}

void MeshStore::drop_until(std::size_t left) {
  std::error_code ignored;
  for (; kept_.size() > left; kept_.pop_front())
    std::filesystem::remove(path_of(kept_.front()), ignored);
}

void MeshStore::empty_folder(const std::filesystem::path& folder) {
  std::error_code ignored;
  for (const auto& item : std::filesystem::directory_iterator(folder, ignored)) {
    if (item.path().extension() == ".mesh") std::filesystem::remove(item, ignored);
  }
  std::filesystem::remove(folder, ignored);  // unless it holds something else
}

bool MeshStore::make_due(const std::string& name) {
  std::error_code ignored;
  if (name.empty() || !std::filesystem::exists(path_of(name), ignored)) return false;
  due_ = name;
  return true;
}

std::optional<Meshes> MeshStore::take_due() {
  const std::string name = std::exchange(due_, "");
  if (name.empty()) return std::nullopt;
  if (digest_of_file(path_of(name)) != name) return Meshes();
  return Json::from_cbor(std::ifstream(path_of(name), std::ios::binary)).get<Meshes>();
}

}  // namespace fluxmap::study
