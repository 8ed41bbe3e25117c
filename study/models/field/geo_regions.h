#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fem/geometry/dxf_drawing.h"
#include "fem/geometry/geo_geometry.h"
#include "study/simulator.h"

namespace fluxmap::study {

/// Binds a model's `geometry` file to its variables and parameters, and to its regions.
class GeoRegions {
 public:
  GeoRegions(const ConfigNode& file, const SimulatorContext& setting, fem::Symmetry symmetry);

  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }
  /// Makes a region of the part that a `name`, a `physical` or an `inside` picks. Returns its place
  /// in `at`.
  int claim(const ConfigNode& entry, Inputs& inputs);
  /// Warns of what a drawing holds besides its regions. Call it after the last claim.
  void question_unclaimed(Inputs& inputs) const;
  /// The shapes of the claimed parts. Throws an InputError if one is missing, or another is not
  /// air.
  [[nodiscard]] std::vector<std::vector<fem::RegionPiece>> at(const Values& values,
                                                              double& outline_error) const;

 private:
  struct Claim {
    ConfigNode entry;
    /// Of `inside`.
    Slots point{};
  };

  void claim_in_drawing(const ConfigNode& entry, Inputs& inputs);
  [[nodiscard]] const fem::GeoGeometry::Group& group_of(
      const Claim& claim, const std::vector<fem::GeoGeometry::Group>& groups,
      const Values& values) const;

  Origin origin_;
  bool is_solid_;
  std::vector<std::filesystem::path> files_;
  std::vector<Claim> claims_;
  /// A script or a CAD file, with the slots of the names that it uses.
  std::optional<fem::GeoGeometry> geometry_;
  Slots inputs_;
  /// Or else a drawing, with the pieces of each claim.
  std::optional<fem::DxfDrawing> drawing_;
  std::vector<std::vector<fem::RegionPiece>> drawn_;
};

}  // namespace fluxmap::study
