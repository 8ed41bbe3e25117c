#include "fem/physics/stored_warm_start.h"

#include <cereal/archives/binary.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/memory.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>

#include "fem/physics/magnetostatics_2d/warm_start.h"
#include "fem/physics/magnetostatics_3d/warm_start.h"

namespace cereal {

/// Points, cells and the like are stored as they lie in memory.
template <class Archive, class Plain>
requires std::is_aggregate_v<Plain> && std::is_trivially_copyable_v<Plain>
void serialize(Archive& archive, Plain& plain) { archive(binary_data(&plain, sizeof plain)); }

template <>
struct LoadAndConstruct<fluxmap::fem::Cholesky> {
  template <class Archive>
  static void load_and_construct(Archive& archive, construct<fluxmap::fem::Cholesky>& construct) {
    fluxmap::fem::Cholesky::rebuild(archive, construct);
  }
};

}  // namespace cereal

namespace fluxmap::fem {
namespace {

/// Raise it with any change to a stored member.
constexpr int memory_layout = 1;

template <class Memory>
Memory read_memory(cereal::BinaryInputArchive& archive) {
  Memory memory;
  archive(memory);
  return memory;
}

}  // namespace

std::string store_memory(const std::any& memory) {
  std::ostringstream bytes;
  cereal::BinaryOutputArchive archive(bytes);
  if (const auto* flat = std::any_cast<plane::PlaneMemory>(&memory))
    archive(memory_layout, 2, *flat);
  if (const auto* solid = std::any_cast<solid::SolidMemory>(&memory))
    archive(memory_layout, 3, *solid);
  return std::move(bytes).str();
}

std::any restore_memory(const std::string& bytes) {
  std::istringstream stream(bytes);
  cereal::BinaryInputArchive archive(stream);
  int layout = 0;
  int dimension = 0;
  archive(layout, dimension);
  if (layout != memory_layout) return {};
  if (dimension == 2) return read_memory<plane::PlaneMemory>(archive);
  return read_memory<solid::SolidMemory>(archive);
}

}  // namespace fluxmap::fem
