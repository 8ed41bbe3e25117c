#pragma once

#include <filesystem>
#include <functional>

#include "study/report/json.h"

namespace fluxmap::study {

/// A file of JSON lines that only grows, each line with a checksum. While it is open, no other
/// process can open it. Everything here throws an InputError if the disk refuses.
class JournalFile {
 public:
  static constexpr int format = 1;
  /// Takes a record and its place in the file.
  using Reader = std::function<void(const Json&, off_t)>;

  /// Makes the file if need be, and passes on each sound record. A last one that was cut short is
  /// taken off.
  JournalFile(std::filesystem::path path, const Reader& take);
  JournalFile(const JournalFile&) = delete;
  JournalFile& operator=(const JournalFile&) = delete;
  ~JournalFile();

  [[nodiscard]] int damaged_lines() const { return damaged_lines_; }
  /// A record again, by the place that it was passed on with.
  [[nodiscard]] Json line_at(off_t place) const;
  /// So that a full disk shows before an evaluation is paid for, where the file system allows.
  void reserve_room();
  /// Whole or not at all. It then outlives this process and, once flushed, the machine.
  void append(const Json& record);
  void flush();

 private:
  void read(const Reader& take);
  void check_heading(const std::string& line, bool is_whole) const;
  [[noreturn]] void refuse(int error) const;

  std::filesystem::path path_;
  int id_;
  off_t size_ = 0;
  int damaged_lines_ = 0;
};

/// Makes a file, or a folder's list of files, outlive the machine.
void flush_to_disk(const std::filesystem::path& path);

}  // namespace fluxmap::study
