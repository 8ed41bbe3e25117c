#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <memory>
#include <string>

#include "core/materials/material.h"
#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {

const TableSchema& material_section();

/// A material's numbers in one model's tape.
struct MaterialSlots {
  Slot relative_permeability = 0;
  Slot remanence = 0;
  Slot density = 0;
  Slot knee = 0;
  Slot conductivity = 0;
  std::shared_ptr<const BhCurve> curve{};
  bool is_magnetic = false;
  bool is_magnet = false;
  bool has_knee = false;
  /// See Material.
  double flux_density_shift = 0;
  bool is_anisotropic = false;
  /// Names the material if it is not air and has no density.
  std::string lacks_density{};
  /// Empty unless its B-H table ends unsaturated. It is due if a field passes that end.
  std::string beyond_table{};
  Slot lamination = 0, loss_angle = 0;
  /// As in CoreLossTerm.
  std::vector<std::array<Slot, 3>> core_loss{};

  [[nodiscard]] Material at(const Values& values) const;
};

/// A case's materials, with their B-H tables read.
class Materials {
 public:
  Materials(std::vector<ConfigNode> entries, const std::filesystem::path& folder);

  [[nodiscard]] const std::vector<ConfigNode>& entries() const { return entries_; }
  /// Air if `name` is null. With `linear`, a curve gives way to its largest permeability.
  MaterialSlots compile(const ConfigNode* name, bool linear, Inputs& inputs) const;
  /// Checks the formulas of all materials, used or not.
  void check_all(Inputs& inputs) const;

 private:
  /// What a material's file holds.
  struct Curve {
    std::shared_ptr<const BhCurve> curve;
    std::vector<std::string> warnings{};
    /// Of a demagnetisation curve.
    double flux_density_shift = 0;
    double remanence = 0;
  };

  static Curve read_curve(const Table& material, const ConfigNode& file,
                          const std::filesystem::path& folder);
  static MaterialSlots compile_entry(const ConfigNode& material, const Curve& curve, bool linear,
                                     Inputs& inputs);
  static void add_magnet_curve(const Table& material, const Curve& curve, Inputs& inputs,
                               MaterialSlots& slots);

  std::vector<ConfigNode> entries_;
  /// Of each entry; the curve is null if it has none.
  std::map<std::string, Curve> curves_;
};

}  // namespace fluxmap::study
