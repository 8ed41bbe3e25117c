#pragma once

#include <string>
#include <vector>

#include "fem/geometry/geo_geometry.h"
#include "study/simulator.h"

namespace fluxmap::study {

/// Binds a model's `geometry` file to its variables and parameters, and to its regions.
class GeoRegions {
 public:
  GeoRegions(const ConfigNode& file, const SimulatorContext& setting, fem::Symmetry symmetry);

  [[nodiscard]] const std::vector<std::filesystem::path>& files() const {
    return geometry_.script().files();
  }
  /// Makes a region of the physical group that `name` gives. Returns its place in `at`.
  int claim(const ConfigNode& name);
  /// The shapes of the claimed groups. Throws an InputError if one is missing, or another is not
  /// air.
  [[nodiscard]] std::vector<std::vector<fem::RegionPiece>> at(const Values& values,
                                                              double& outline_error) const;

 private:
  [[nodiscard]] std::vector<fem::RegionPiece> pieces_of(
      const ConfigNode& claim, std::vector<fem::GeoGeometry::Group>& groups) const;

  Origin origin_;
  fem::Symmetry symmetry_;
  fem::GeoGeometry geometry_;
  Slots inputs_;
  std::vector<ConfigNode> claims_;
};

}  // namespace fluxmap::study
