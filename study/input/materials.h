#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>

#include "core/materials/material.h"
#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {

const TableSchema& material_section();

/// A material's numbers in one model's program.
struct MaterialSlots {
  Slot relative_permeability = 0;
  Slot remanence = 0;
  Slot density = 0;
  std::shared_ptr<const BhCurve> curve{};
  bool is_magnetic = false;
  bool is_magnet = false;
  /// Names the material if it is not air and has no density.
  std::string lacks_density{};
  /// Empty unless its B-H table ends unsaturated. It is due if a field passes that end.
  std::string beyond_table{};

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
  MaterialSlots compile_entry(const ConfigNode& material, bool linear, Inputs& inputs) const;

  std::vector<ConfigNode> entries_;
  std::map<std::string, std::shared_ptr<const BhCurve>> curves_;
  std::map<std::string, std::vector<std::string>> table_warnings_;
};

}  // namespace fluxmap::study
