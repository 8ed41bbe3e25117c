#pragma once

#include <any>
#include <string>

namespace fluxmap::fem {

/// A warm start of either dimension, bit for bit, for another process on the same kind of machine.
std::string store_warm_start(const std::any& warm_start);
/// Gives no value for what a release with another layout has stored.
std::any restore_warm_start(const std::string& bytes);

}  // namespace fluxmap::fem
