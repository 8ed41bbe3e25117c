#pragma once

#include <filesystem>

#include "study/case.h"
#include "study/report/markup.h"

namespace fluxmap::study {

/// The pictures that a model has left in a folder: each kind, at evenly chosen points of its sweep.
/// Their captions begin with `heading`.
std::vector<std::vector<Figure>> stored_pictures(const std::filesystem::path& folder,
                                                 const Case& study, const std::string& model,
                                                 std::span<const double> design,
                                                 const std::string& heading);

}  // namespace fluxmap::study
