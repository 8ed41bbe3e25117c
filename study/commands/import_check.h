#pragma once

#include "study/femm/import.h"

namespace fluxmap::study {

/// Loads an imported case apart from where it will lie, and turns each force that has no meaning
/// into a comment. Any other fault is an InputError that names the `source`.
ImportedCase check_import(ImportedCase imported, const std::string& source);

}  // namespace fluxmap::study
