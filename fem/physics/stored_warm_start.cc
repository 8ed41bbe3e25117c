#include "fem/physics/stored_warm_start.h"

#include <cereal/types/map.hpp>
#include <cereal/types/memory.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/utility.hpp>
#include <sstream>

#include "fem/mesh/plain_bytes.h"
#include "fem/physics/magnetostatics_2d/warm_start.h"
#include "fem/physics/magnetostatics_3d/warm_start.h"

namespace cereal {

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
constexpr int stored_layout = 1;

template <class Stored>
Stored read_warm_start(cereal::BinaryInputArchive& archive) {
  Stored warm_start;
  archive(warm_start);
  return warm_start;
}

}  // namespace

std::string store_warm_start(const std::any& warm_start) {
  std::ostringstream bytes;
  cereal::BinaryOutputArchive archive(bytes);
  if (const auto* flat = std::any_cast<plane::WarmStart>(&warm_start))
    archive(stored_layout, 2, *flat);
  if (const auto* solid = std::any_cast<solid::WarmStart>(&warm_start))
    archive(stored_layout, 3, *solid);
  return std::move(bytes).str();
}

std::any restore_warm_start(const std::string& bytes) {
  std::istringstream stream(bytes);
  cereal::BinaryInputArchive archive(stream);
  int layout = 0;
  int dimension = 0;
  archive(layout, dimension);
  if (layout != stored_layout) return {};
  if (dimension == 2) return read_warm_start<plane::WarmStart>(archive);
  return read_warm_start<solid::WarmStart>(archive);
}

}  // namespace fluxmap::fem
