#include "core/system/memory_file.h"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "fluxmap/errors.h"

namespace fluxmap {

MemoryFile::MemoryFile(const std::string& contents) : id_(memfd_create("fluxmap", MFD_CLOEXEC)) {
  if (id_ < 0 || pwrite(id_, contents.data(), contents.size(), 0) != std::ssize(contents))
    throw SimulationError(fmt::format("cannot make a file in memory: {}", std::strerror(errno)));
}

MemoryFile::~MemoryFile() { close(id_); }

off_t MemoryFile::size() const {
  struct stat status {};
  return fstat(id_, &status) == 0 ? status.st_size : 0;
}

std::string MemoryFile::last_bytes(off_t most) const {
  const off_t whole = size();
  std::string bytes(std::min(whole, most), '\0');
  bytes.resize(
      std::max<ssize_t>(0, pread(id_, bytes.data(), bytes.size(), whole - std::ssize(bytes))));
  return bytes;
}

}  // namespace fluxmap
