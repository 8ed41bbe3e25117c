#include "study/journal/journal_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "study/journal/digest.h"

namespace fluxmap::study {
namespace {

/// The checksum is the last key, and covers all that stands before it.
std::string sealed(const std::string& opening) {
  return fmt::format(R"({},"check":"{}"}})", opening, digest_of(opening));
}

std::string line_of(const Json& record) {
  std::string text = record.dump(-1, ' ', false, Json::error_handler_t::replace);
  text.pop_back();
  return sealed(text) + "\n";
}

Json journal_heading() { return {{"type", "fluxmap journal"}, {"format", JournalFile::format}}; }

}  // namespace

JournalFile::JournalFile(std::filesystem::path path, const Reader& take)
    : path_(std::move(path)),
      id_(open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (id_ < 0) refuse(errno);
  try {
    // Some file systems of clusters have no locks, and have to do without.
    if (flock(id_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      throw InputError({path_.string()},
                       "another run is using this folder. Wait for it, or choose another --out");
    }
    read(take);
    if (ftruncate(id_, size_) != 0) refuse(errno);
    if (size_ == 0) append(journal_heading());
    flush_to_disk(path_.parent_path());
  } catch (...) {
    close(id_);
    throw;
  }
}

JournalFile::~JournalFile() { close(id_); }

void JournalFile::read(const Reader& take) {
  std::ifstream stream(path_, std::ios::binary);
  for (std::string line; std::getline(stream, line);) {
    const off_t place = size_;
    const bool is_first = place == 0;
    if (is_first) check_heading(line, !stream.eof());
    if (stream.eof()) return;
    size_ += static_cast<off_t>(line.size() + 1);
    if (line.ends_with('\r')) line.pop_back();
    if (line != sealed(line.substr(0, line.rfind(R"(,"check":)")))) {
      ++damaged_lines_;
    } else if (!is_first) {
      take(Json::parse(line), place);
    }
  }
}

Json JournalFile::line_at(off_t place) const {
  std::ifstream stream(path_, std::ios::binary);
  std::string line;
  if (!std::getline(stream.seekg(place), line))
    throw InputError({path_.string()}, "it has gone while it was in use. Put it back");
  return Json::parse(line);
}

void JournalFile::check_heading(const std::string& line, bool is_whole) const {
  if (!is_whole && line_of(journal_heading()).starts_with(line)) return;
  const Json heading = Json::parse(line, nullptr, false);
  if (!heading.is_object() || heading.value("type", Json()) != journal_heading()["type"])
    throw InputError({path_.string(), 1},
                     "this is no journal of fluxmap. Move it, or choose another --out");
  if (heading.value("format", Json()) != format) {
    throw InputError(
        {path_.string(), 1, "format"},
        fmt::format(
            "this fluxmap reads journals of format {}. Take a newer one, or choose another --out",
            format));
  }
}

void JournalFile::refuse(int error) const {
  throw InputError({path_.string()}, fmt::format("cannot write: {}. All that the journal holds is "
                                                 "safe. Make room, and give the same command again",
                                                 std::strerror(error)));
}

void JournalFile::reserve_room() {
  constexpr off_t room = 1 << 15;
  if (fallocate(id_, FALLOC_FL_KEEP_SIZE, size_, room) != 0 && (errno == ENOSPC || errno == EDQUOT))
    refuse(errno);
}

void JournalFile::append(const Json& record) {
  const std::string line = line_of(record);
  for (std::string_view rest = line; !rest.empty();) {
    const ssize_t written = write(id_, rest.data(), rest.size());
    if (written < 0) {
      const int error = errno;
      refuse(ftruncate(id_, size_) == 0 ? error : errno);
    }
    rest.remove_prefix(written);
  }
  size_ += std::ssize(line);
}

void JournalFile::flush() {
  if (fdatasync(id_) != 0 && errno != EINVAL) refuse(errno);
}

void flush_to_disk(const std::filesystem::path& path) {
  const int id = open(path.empty() ? "." : path.c_str(), O_RDONLY | O_CLOEXEC);
  if (id < 0) return;
  fsync(id);
  close(id);
}

}  // namespace fluxmap::study
