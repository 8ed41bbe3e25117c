#pragma once

#include <filesystem>

#include "study/case.h"

/// `resolved.toml`, the case as it was run, in the folder of a run or a sweep.
namespace fluxmap::study {

/// Throws an InputError if the case was read from that very file.
void refuse_own_case(const std::filesystem::path& folder, const Case& study);
void write_resolved_case(const std::filesystem::path& folder, const Case& study);

}  // namespace fluxmap::study
