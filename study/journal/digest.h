#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace fluxmap::study {

/// XXH3, as 16 hexadecimal digits. Journals hold these, so it must never change.
std::string digest_of(std::string_view bytes);
/// Of a file's bytes; empty if there is no such file.
std::string digest_of_file(const std::filesystem::path& path);

}  // namespace fluxmap::study
