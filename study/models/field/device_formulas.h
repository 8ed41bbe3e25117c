#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "fem/device.h"
#include "study/models/field/boundary_formulas.h"
#include "study/models/field/geo_regions.h"
#include "study/models/field/parts.h"
#include "study/models/field/solid_shape.h"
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
  [[nodiscard]] bool is_solid() const { return symmetry_ == fem::Symmetry::solid; }
  [[nodiscard]] std::vector<std::filesystem::path> files() const {
    return geometry_ ? geometry_->files() : std::vector<std::filesystem::path>();
  }
  /// Throws an InputError if the device has degenerated.
  [[nodiscard]] fem::Device at(const Values& values) const;
  [[nodiscard]] std::vector<Drawn> draw(const Values& values) const;

 private:
  /// The number is that of a claim on the geometry file.
  using AnyShape = std::variant<Shape, SolidShape, int>;

  struct Region {
    AnyShape shape;
    Origin origin;
    Slots magnetization;
    Slot current;
    bool current_is_total;
    Slot turns;
    std::optional<Slot> winding{};
    /// See fem::Region.
    std::optional<Slot> incipient_current{};
    std::string drive{};
  };
  struct Plane {
    int axis;
    Slot position;
    fem::Flux flux;
  };

  void add_region(const ConfigNode& entry, const SimulatorContext& setting);
  [[nodiscard]] AnyShape read_shape(const Table& table, Inputs& inputs);
  void add_winding(const Table& table, const MaterialSlots& material, Inputs& inputs);
  void read_walls(const Table& model, Inputs& inputs);
  void add_plane(const ConfigNode& entry, Inputs& inputs);

  [[nodiscard]] fem::Region region_at(int part, const Values& values,
                                      std::span<const std::vector<fem::RegionPiece>> groups) const;

  fem::Symmetry symmetry_;
  double unit_;
  Slot depth_;
  Parts parts_{"region"};
  std::vector<Region> regions_;
  std::vector<Plane> planes_;
  std::optional<GeoRegions> geometry_;
  std::optional<WallFormulas> boundary_;
  std::vector<WallFormulas> holes_;
  std::optional<std::pair<SolidShape, fem::Flux>> solid_boundary_;
};

}  // namespace fluxmap::study
