#pragma once

#include <optional>
#include <variant>

#include "study/models/field/geo_regions.h"
#include "study/models/field/induction_formulas.h"
#include "study/models/field/rigid_motion.h"
#include "study/models/field/solid_shape.h"

namespace fluxmap::study {

/// The keys of all shapes, with those that move them, after `keys`.
std::vector<Key> with_shape_keys(std::vector<Key> keys);
/// Throws an InputError if the table has one of the keys of SolidShape.
void refuse_solid_keys(const Table& table);

/// One region, or one copy of a repeated one, as formulas.
class RegionFormulas {
 public:
  static const TableSchema& section();

  /// What a region has from its model.
  struct Context {
    Inputs& inputs;
    fem::Symmetry symmetry;
    double accuracy;
    const MaterialSlots& material;
    /// Null if the model has no `geometry`.
    GeoRegions* geometry;
    /// Null if the region is in no group that moves.
    const RigidMotion* group;
    /// Whether a coil of the model gives it its current.
    bool is_in_coil;
    Induced induced;
  };

  RegionFormulas(const Table& table, const Context& context);

  /// `claimed` has the pieces of each claim on the geometry file.
  [[nodiscard]] fem::Region at(const Values& values,
                               std::span<const std::vector<fem::RegionPiece>> claimed,
                               double& fit_error) const;

  /// Which keys it has, or has from a coil.
  struct Given {
    bool material, current, turns, shape;
  };
  [[nodiscard]] const Given& given() const { return given_; }

 private:
  /// The number is that of a claim on the geometry file.
  using AnyShape = std::variant<Shape, SolidShape, int>;

  static AnyShape read_shape(const Table& table, const Context& context);
  void read_magnetization(const Table& table, Inputs& inputs);
  void read_current(const Table& table, const Context& context);
  void read_winding(const Table& table, const Context& context);
  [[nodiscard]] std::vector<fem::RegionPiece> pieces_at(const Values& values,
                                                        double& fit_error) const;
  void place(fem::RegionPiece& piece, const Frame<Dual>& frame) const;
  void magnetize(const Values& values, const Frame<Dual>& frame, fem::Region& region) const;

  std::string name_;
  Origin origin_;
  fem::Symmetry symmetry_;
  MaterialSlots material_;
  AnyShape shape_;
  /// Its own, and then its group's.
  std::vector<RigidMotion> motions_;
  Slots magnetization_;
  std::shared_ptr<const OpenFormula> angle_;
  Slot current_ = 0;
  bool current_is_total_ = false;
  Slot turns_;
  InductionFormulas induction_;
  /// In 3-D.
  bool is_coil_ = false;
  std::optional<Slot> thickness_;
  /// See fem::Region.
  std::optional<Slot> incipient_current_;
  std::string drive_;
  Given given_{};
};

}  // namespace fluxmap::study
