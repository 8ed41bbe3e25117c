#pragma once

#include <deque>
#include <optional>

#include "study/simulator.h"

namespace fluxmap::study {

/// A model's meshes after its latest few evaluations. A resumed run goes on from them, and so gets
/// the very numbers that an unbroken one would. Without them it only meshes anew.
class MeshStore {
 public:
  MeshStore(std::filesystem::path folder, std::size_t max_kept)
      : folder_(std::move(folder)), max_kept_(max_kept) {}
  /// Deletes the meshes of all stores in this folder.
  static void empty_folder(const std::filesystem::path& folder);

  /// Returns their name. Throws an OutputError if they cannot be written.
  std::string save(const Meshes& meshes, bool durably);
  /// Makes them the latest, and deletes the oldest. `is_finer` marks those of a final check.
  void keep(const std::string& name, bool is_finer = false);
  void drop_all() { drop_until(0); }
  /// Leaves the latest that are not of a final check, which is all that a further search needs.
  void drop_spare();

  /// Marks them, if they are still there, as those that the model would have by now, had it solved
  /// what was recalled. Returns whether they are.
  bool make_due(const std::string& name);
  /// Gives them once. They are empty if their file is damaged.
  std::optional<Meshes> take_due();

 private:
  [[nodiscard]] std::filesystem::path path_of(const std::string& name) const;
  void drop_until(std::size_t left);

  std::filesystem::path folder_;
  std::size_t max_kept_;
  std::deque<std::string> kept_;
  std::string due_, latest_ordinary_;
};

}  // namespace fluxmap::study
