#pragma once

#include <map>
#include <memory>

#include "fem/physics/transient_2d/band_mesh.h"

namespace fluxmap::fem::plane::transient {

/// The band at any displacement of the body. It makes its meshes as the body gets near them.
class MovingBand {
 public:
  struct Share {
    std::shared_ptr<const BandMesh> mesh;
    double weight;
  };

  /// `limits` are the ends of the travel, and `start` is where the body first is. `rigid` must
  /// outlive it.
  MovingBand(const RigidMesh& rigid, BandSizes sizes, std::array<double, 2> limits, double start,
             int air);

  /// One mesh, or two whose weights sum to 1.
  std::vector<Share> at(double displacement);
  /// Just within the limits, so that a closed gap keeps a width.
  [[nodiscard]] double clamped(double displacement) const {
    return std::clamp(displacement, limits_[0], limits_[1]);
  }
  [[nodiscard]] int meshes_made() const { return meshes_made_; }

 private:
  struct Station {
    double centre;
    /// The displacements between which its mesh is sound.
    std::array<double, 2> reach;
    /// Null if it has been dropped, to bound the memory.
    std::shared_ptr<const BandMesh> mesh;
  };

  std::shared_ptr<const BandMesh> make_mesh(double centre);
  Station make_station(double centre);
  void extend(int side);
  std::shared_ptr<const BandMesh> mesh_of(Station& station);

  const RigidMesh* rigid_;
  BandSizes sizes_;
  int air_;
  std::array<double, 2> limits_;
  /// No mesh is made nearer to a limit.
  std::array<double, 2> last_centres_{};
  /// By centre.
  std::map<double, Station> stations_;
  std::vector<Station*> recent_;
  int meshes_made_ = 0;
};

}  // namespace fluxmap::fem::plane::transient
