#pragma once

#include <sys/types.h>

#include <string>

namespace fluxmap {

/// A file without a name. Unlike a pipe it never fills, so neither side can wait for the other.
class MemoryFile {
 public:
  explicit MemoryFile(const std::string& contents = "");
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile();

  [[nodiscard]] int id() const { return id_; }
  /// By which this process can open it.
  [[nodiscard]] std::string path() const { return "/proc/self/fd/" + std::to_string(id_); }
  [[nodiscard]] off_t size() const;
  [[nodiscard]] std::string last_bytes(off_t most) const;

 private:
  int id_;
};

}  // namespace fluxmap
