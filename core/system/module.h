#pragma once

#include <filesystem>
#include <string>

namespace fluxmap {

/// The library or program that holds the code at this address.
std::filesystem::path file_of_code(const void* address);

/// Where libfluxmap lies. Its modules, its worker and its data are found from there.
const std::filesystem::path& library_folder();

/// Returns what the C function `fluxmap_<name>_module` returns. Unless that is linked in, its
/// library is loaded from the folder fluxmap beside libfluxmap. The heavy back ends are such
/// modules, so that a case that does not need them starts at once.
const void* load_module(const std::string& name);

}  // namespace fluxmap
