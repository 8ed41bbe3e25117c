#pragma once

#include <deque>
#include <optional>

#include "study/simulator.h"

namespace fluxmap::study {

/// A model's meshes after its latest few evaluations. A resumed run goes on from them, and so gets
/// the very numbers that an unbroken one would. Without them it only meshes anew.
class MeshStore {
 public:
  explicit MeshStore(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// Returns their name, or nothing if there is no room for them.
  std::string save(const Meshes& meshes, bool durably);
  /// Makes them the latest, and deletes the oldest.
  void keep(const std::string& name);
  [[nodiscard]] bool has(const std::string& name) const;
  /// None, if the file is gone or damaged.
  [[nodiscard]] Meshes load(const std::string& name) const;

 private:
  [[nodiscard]] std::filesystem::path path_of(const std::string& name) const;

  std::filesystem::path folder_;
  std::deque<std::string> kept_;
};

}  // namespace fluxmap::study
