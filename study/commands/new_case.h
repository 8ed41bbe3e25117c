#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace fluxmap::study {

/// Copies a template or a case into `folder`, with the files that it names, so that it stands
/// alone. Returns the files written. Throws an InputError, before it writes any, if one is there
/// already.
std::vector<std::filesystem::path> make_new_case(const std::filesystem::path& folder,
                                                 const std::string& source);

}  // namespace fluxmap::study
