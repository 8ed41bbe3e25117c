#pragma once

#include <cereal/archives/binary.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <type_traits>

namespace cereal {

/// Points, cells and the like are stored as they lie in memory.
template <class Archive, class Plain>
requires std::is_aggregate_v<Plain> && std::is_trivially_copyable_v<Plain>
void serialize(Archive& archive, Plain& plain) { archive(binary_data(&plain, sizeof plain)); }

}  // namespace cereal
