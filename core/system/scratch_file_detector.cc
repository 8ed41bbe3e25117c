#include "core/system/scratch_file_detector.h"

#include <deque>
#include <fstream>
#include <map>

namespace fluxmap {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_watched_files = 2000;
constexpr std::size_t compared_bytes = 4096;

struct Look {
  fs::file_time_type changed;
  bool is_folder;
  /// Of a folder, the number of its entries.
  std::uintmax_t size = 0;
  std::string beginning{};
};

/// The nearest files first.
std::map<fs::path, Look> look_through(const fs::path& top) {
  std::map<fs::path, Look> looks;
  std::error_code ignored;
  for (std::deque<fs::path> queue{top}; !queue.empty() && looks.size() < max_watched_files;
       queue.pop_front()) {
    const fs::path& path = queue.front();
    Look& look =
        looks[path] = {fs::last_write_time(path, ignored), fs::is_directory(path, ignored)};
    if (look.is_folder) {
      for (const auto& item : fs::directory_iterator(path, ignored)) {
        ++look.size;
        if (!item.is_symlink(ignored)) queue.push_back(item.path());
      }
    } else if (fs::is_regular_file(path, ignored)) {
      look.size = fs::file_size(path, ignored);
      look.beginning.resize(std::min<std::uintmax_t>(look.size, compared_bytes));
      std::ifstream(path, std::ios::binary).read(look.beginning.data(), std::ssize(look.beginning));
    }
  }
  return looks;
}

bool is_untouched_or_grown(const Look& before, const Look& after) {
  if (after.changed == before.changed && after.size == before.size &&
      after.beginning == before.beginning)
    return true;
  return after.size > before.size && after.beginning.starts_with(before.beginning);
}

}  // namespace

ScratchFileDetector& ScratchFileDetector::of(const std::vector<std::string>& words,
                                             const fs::path& folder) {
  static std::mutex mutex;
  static std::map<std::pair<std::vector<std::string>, fs::path>, ScratchFileDetector> all;
  const std::scoped_lock lock(mutex);
  return all.try_emplace({words, folder}, folder.empty() ? "." : folder).first->second;
}

std::string ScratchFileDetector::run(const std::function<void()>& program) {
  std::unique_lock lock(alone_);
  if (has_passed_) lock.unlock();
  if (!lock || has_failed_) {
    program();
    return "";
  }
  const std::map<fs::path, Look> before = look_through(folder_);
  program();
  bool has_new_files = false;
  for (const auto& [path, after] : look_through(folder_)) {
    const auto earlier = before.find(path);
    has_new_files |= earlier == before.end();
    if (earlier == before.end() || is_untouched_or_grown(earlier->second, after)) continue;
    has_failed_ = true;
    return path;
  }
  // Only the next run shows what it does with a file that is new.
  has_passed_ = ++watched_runs_ > 1 || !has_new_files;
  return "";
}

}  // namespace fluxmap
