#pragma once

#include <any>
#include <string>

namespace fluxmap::fem {

/// A PlaneMemory or a SolidMemory, bit for bit, for another process on the same kind of machine.
std::string store_memory(const std::any& memory);
/// Gives no value for what a release with another layout has stored.
std::any restore_memory(const std::string& bytes);

}  // namespace fluxmap::fem
