#include "study/journal/mesh_store.h"

#include <zlib.h>

#include <fstream>
#include <utility>

#include "core/text/text_file.h"
#include "study/journal/digest.h"
#include "study/journal/journal_file.h"

namespace fluxmap::study {
namespace {

/// A file is CBOR: the list of the meshes or, in later releases, a table of that list's size
/// and its bytes as zlib compresses them.
std::string packed(const Meshes& meshes) {
  const std::vector<std::uint8_t> plain = Json::to_cbor(meshes);
  uLongf size = compressBound(plain.size());
  std::vector<std::uint8_t> deflated(size);
  if (compress2(deflated.data(), &size, plain.data(), plain.size(), Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  deflated.resize(size);
  std::string bytes;
  Json::to_cbor({{"size", plain.size()}, {"zlib", Json::binary(std::move(deflated))}}, bytes);
  return bytes;
}

Meshes unpacked(const Json& file) {
  if (file.is_array()) return file.get<Meshes>();
  uLongf size = file.at("size");
  std::vector<std::uint8_t> plain(size);
  const std::vector<std::uint8_t>& deflated = file.at("zlib").get_binary();
  if (uncompress(plain.data(), &size, deflated.data(), deflated.size()) != Z_OK) return {};
  return Json::from_cbor(plain).get<Meshes>();
}

}  // namespace

std::filesystem::path MeshStore::path_of(const std::string& name) const {
  return folder_ / std::filesystem::path(name + ".mesh").filename();
}

std::string MeshStore::save(const Meshes& meshes, bool durably) {
  const std::string bytes = packed(meshes);
  std::string name = digest_of(bytes);
  write_text_file(path_of(name), bytes);
  if (durably) flush_to_disk(path_of(name));
  return name;
}

void MeshStore::keep(const std::string& name, bool is_finer) {
  if (!is_finer) latest_ordinary_ = name;
  std::erase(kept_, name);
  kept_.push_back(name);
  drop_until(max_kept_);
}

void MeshStore::drop_spare() {
  if (std::erase(kept_, latest_ordinary_) > 0) kept_.push_back(latest_ordinary_);
  drop_until(1);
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
  return unpacked(Json::from_cbor(std::ifstream(path_of(name), std::ios::binary)));
}

}  // namespace fluxmap::study
