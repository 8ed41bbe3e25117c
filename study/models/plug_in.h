#pragma once

#include "core/compiled_models.h"
#include "study/input/section.h"

namespace fluxmap::study {

/// The model that a table of kind `compiled` names, from its `library` if it has one. Its `file` is
/// empty if it is a part of fluxmap.
RegisteredModel find_compiled_model(const Table& table, const std::filesystem::path& folder);

}  // namespace fluxmap::study
