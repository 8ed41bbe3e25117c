#pragma once

#include <map>
#include <optional>
#include <vector>

#include "fem/device.h"
#include "study/models/field/boundary_formulas.h"
#include "study/models/field/coil_formulas.h"
#include "study/models/field/region_formulas.h"
#include "study/simulator.h"

namespace fluxmap::study {

/// The relative error that a model asks of its fields.
double field_accuracy(const SimulatorContext& setting);

/// A device as a model's table describes it, ready for any design.
class DeviceFormulas {
 public:
  static std::vector<Key> keys();
  static std::vector<const TableSchema*> sections();

  explicit DeviceFormulas(const SimulatorContext& setting);

  [[nodiscard]] Parts& parts() { return parts_; }
  [[nodiscard]] const Parts& parts() const { return parts_; }
  /// By part.
  [[nodiscard]] const std::vector<RegionFormulas>& regions() const { return regions_; }
  [[nodiscard]] const std::vector<CoilFormulas>& coils() const { return coils_; }
  [[nodiscard]] Induced induced() const { return induced_; }
  [[nodiscard]] bool is_solid() const { return symmetry_ == fem::Symmetry::solid; }
  [[nodiscard]] std::vector<std::filesystem::path> files() const {
    return geometry_ ? geometry_->files() : std::vector<std::filesystem::path>();
  }
  /// Throws an InputError if the device has degenerated.
  [[nodiscard]] fem::Device at(const Values& values) const;
  /// Fills in the volumes of the regions and the sizes of the coils.
  void measure(Values& values) const;
  [[nodiscard]] std::vector<Drawn> draw(const Values& values) const;

 private:
  struct Plane {
    int axis;
    Slot position;
    fem::Flux flux;
  };
  struct SolidBoundary {
    SolidShape shape;
    RigidMotion motion;
    fem::Flux flux;
    Origin origin;
  };

  void read_regions(const SimulatorContext& setting);
  void read_coils(const Table& model, Inputs& inputs);
  void read_walls(const Table& model, Inputs& inputs);
  void add_plane(const ConfigNode& entry, Inputs& inputs);
  void read_applied_field(const Table& model, Inputs& inputs);
  void check_applied_field(const fem::Device& device) const;

  fem::Symmetry symmetry_;
  Induced induced_;
  Slot frequency_;
  double unit_;
  double accuracy_;
  Slot depth_;
  Parts parts_{"region"};
  std::vector<RegionFormulas> regions_;
  std::vector<CoilFormulas> coils_;
  std::vector<Plane> planes_;
  std::optional<GeoRegions> geometry_;
  std::optional<WallFormulas> boundary_;
  std::vector<WallFormulas> holes_;
  std::vector<InnerEdgeFormulas> inner_edges_;
  std::optional<SolidBoundary> solid_boundary_;
  Slots applied_field_;
  Origin applied_origin_;
};

}  // namespace fluxmap::study
