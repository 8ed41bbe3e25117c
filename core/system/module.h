#pragma once

#include <string>

namespace fluxmap {

/// Returns what the C function `fluxmap_<name>_module` returns. Unless that is linked in, its
/// library is loaded from lib/fluxmap beside the program or beside its folder. The heavy back ends
/// are such modules, so that a case that does not need them starts at once.
const void* load_module(const std::string& name);

}  // namespace fluxmap
