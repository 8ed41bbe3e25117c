#pragma once

#include <string>

#include "study/femm/femm_file.h"

namespace fluxmap::study {

/// A material of FEMM as a case holds it.
struct MaterialText {
  /// Its line in `[materials]`.
  std::string entry;
  /// The file `<name>.csv`, if it has a B-H curve.
  std::string table;
};

/// `metres` is the case's length unit.
MaterialText material_text(const FemmFile::Record& material, const std::string& name,
                           bool alternates, double metres);

[[nodiscard]] bool has_wires(const FemmFile::Record& material);
/// Whether its permeability differs from that of vacuum.
[[nodiscard]] bool is_magnetic(const FemmFile::Record& material);
[[nodiscard]] bool is_air(const FemmFile::Record& material);

}  // namespace fluxmap::study
