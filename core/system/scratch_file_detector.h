#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

namespace fluxmap {

/// Copies of a program that keeps a scratch file of a fixed name would read one another's numbers.
/// So a program runs alone, and is watched, until it has shown that in its folder it only makes new
/// files and appends to old ones.
class ScratchFileDetector {
 public:
  /// The one of this command, for the whole process.
  static ScratchFileDetector& of(const std::vector<std::string>& words,
                                 const std::filesystem::path& folder);
  explicit ScratchFileDetector(std::filesystem::path folder) : folder_(std::move(folder)) {}

  [[nodiscard]] bool has_passed() const { return has_passed_; }
  /// Returns the name of a file that `program` has rewritten, the one time that this is found.
  std::string run(const std::function<void()>& program);

 private:
  std::filesystem::path folder_;
  std::mutex alone_;
  int watched_runs_ = 0;
  bool has_failed_ = false;
  std::atomic<bool> has_passed_ = false;
};

}  // namespace fluxmap
