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

/// Raise it with any change to a stored member, and go on reading the earlier ones.
constexpr int stored_layout = 2;

/// Layout 1 also had a plane's space and matrix, which follow from the rest.
struct SpaceOfLayout1 {
  struct Home {
    int base;
    Point inside;
  };

  std::shared_ptr<const plane::BaseMesh> base;
  RefinedMesh<2> mesh;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(base, mesh, std::vector<plane::CellNodes>(), std::vector<Home>(), std::vector<bool>(),
            std::vector<plane::Space::DofConstraint>(), std::vector<plane::Space::BoundaryFace>());
  }
};

plane::WarmStart read_plane_of_layout_1(cereal::BinaryInputArchive& archive) {
  plane::WarmStart read;
  std::shared_ptr<SpaceOfLayout1> space;
  archive(read.far, read.extent, space,
          std::vector<std::array<int, plane::SymmetricSystem::cell_entries>>(),
          std::unique_ptr<Cholesky>(), read.potential, read.parts, read.displacements);
  read.base = space->base;
  read.stored_mesh = std::make_shared<RefinedMesh<2>>(std::move(space->mesh));
  return read;
}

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
  if (layout < 1 || layout > stored_layout) return {};
  if (layout == 1 && dimension == 2) return read_plane_of_layout_1(archive);
  if (dimension == 2) return read_warm_start<plane::WarmStart>(archive);
  return read_warm_start<solid::WarmStart>(archive);
}

}  // namespace fluxmap::fem
