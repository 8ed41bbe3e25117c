#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "fluxmap/errors.h"

namespace fluxmap {

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16 or Windows-1252 with any line ends.
std::string decode_text(std::string bytes, const Origin& origin);

/// Makes plain the no-break spaces that come with text pasted from a page or a spreadsheet.
std::string with_plain_spaces(std::string text);

/// Reads and decodes a user's file. `named_at` is blamed if it cannot be opened.
std::string read_text_file(const std::filesystem::path& path, const Origin& named_at);

/// Throws an InputError if there is something of this name, so that it is not overwritten.
void refuse_existing(const std::filesystem::path& path);

/// A result cannot be written. Unlike other input errors, it never counts as a failed evaluation.
class OutputError : public InputError {
 public:
  using InputError::InputError;
};

/// Makes the folder of `--out`, unless it is empty, so that a bad one is found before any time is
/// spent.
void make_output_folder(const std::filesystem::path& folder);

/// Writes a file whole or not at all, making its folder if need be. Throws an OutputError.
void write_text_file(const std::filesystem::path& path, std::string_view text);

}  // namespace fluxmap
