#include "core/text/text_file.h"

#include <fmt/format.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <optional>
#include <system_error>

namespace fluxmap {
namespace {

constexpr std::uintmax_t largest_file = 64U << 20U;  // bytes

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread != 0) return std::nullopt;
  text.resize(text.size() - room);
  return text;
}

const char* likely_encoding(std::string_view bytes) {
  if (bytes.starts_with(std::string_view("\xFF\xFE\0\0", 4))) return "UTF-32LE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, UTF-16 shows in the zero half of its first ASCII letter.
  if (bytes.size() >= 2 && bytes[1] == '\0') return "UTF-16LE";
  if (bytes.size() >= 2 && bytes[0] == '\0') return "UTF-16BE";
  return "UTF-8";
}

}  // namespace

std::string decode_text(std::string bytes, const Origin& origin) {
  std::optional<std::string> decoded = to_utf8(bytes, likely_encoding(bytes));
  if (!decoded) decoded = to_utf8(std::move(bytes), "WINDOWS-1252");
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError(origin, "this is not a text file. Save it as plain text in UTF-8");
  }
  std::string_view rest = *decoded;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // the end mark of DOS
  std::string text;
  text.reserve(rest.size());
  for (std::size_t index = 0; index < rest.size(); ++index) {
    if (rest[index] != '\r') {
      text += rest[index];
    } else if (!rest.substr(index).starts_with("\r\n") &&
               !rest.substr(index).starts_with("\r\r\n")) {
      text += '\n';
    }
  }
  return text;
}

std::string with_plain_spaces(std::string text) {
  for (const std::string_view space : {"\u00a0", "\u202f"}) {
    for (auto at = text.find(space); at != std::string::npos; at = text.find(space, at))
      text.replace(at, space.size(), " ");
  }
  return text;
}

std::string read_text_file(const std::filesystem::path& path, const Origin& named_at) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  std::ifstream stream;
  if (!error) stream.open(path, std::ios::binary);
  if (!error && !stream) error.assign(errno, std::generic_category());
  if (error) {
    throw InputError(named_at, fmt::format("cannot read '{}': {}. Check the name; it is relative "
                                           "to the file that gives it",
                                           path.string(), error.message()));
  }
  if (size > largest_file) {
    throw InputError(named_at, fmt::format("'{}' is larger than the limit of {} MB", path.string(),
                                           largest_file >> 20U));
  }
  std::string bytes(size, '\0');
  stream.read(bytes.data(), static_cast<std::streamsize>(size));
  return decode_text(std::move(bytes), {.file = path.string()});
}

void refuse_existing(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::exists(std::filesystem::symlink_status(path, ignored)))
    throw InputError({.file = path.string()}, "this file is there already. Choose another folder");
}

void make_output_folder(const std::filesystem::path& folder) {
  if (folder.empty()) return;
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error)
    throw InputError({.key = "--out " + folder.string()},
                     "cannot write there: " + error.message() + ". Choose another folder");
}

void write_text_file(const std::filesystem::path& path, std::string_view text) {
  std::error_code error;
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), error);
  const std::filesystem::path draft = path.string() + ".part";
  if (!error) {
    std::ofstream stream(draft, std::ios::binary);
    stream << text;
    stream.close();
    if (!stream) error.assign(errno, std::generic_category());
  }
  if (!error) std::filesystem::rename(draft, path, error);
  if (!error) return;
  std::error_code ignored;
  std::filesystem::remove(draft, ignored);
  throw OutputError(
      {.file = path.string()},
      fmt::format("cannot write: {}. Make room, or choose another folder", error.message()));
}

}  // namespace fluxmap
