#include "study/input/built_in_materials.h"

#include "core/materials/bh_table.h"
#include "study/input/toml_text.h"

namespace fluxmap::study {

const std::vector<ConfigNode>& built_in_materials() {
  // Each remanence is the middle of the range that makers quote for the grade at 20 C. Stored
  // cases rely on these numbers: add grades, but change none.
  static const ConfigNode materials = parse_toml(R"(
mild_steel = { density = 7850 }
copper = { density = 8960 }
aluminium = { density = 2700 }
N35 = { remanence = 1.19, mu_r = 1.05, density = 7500 }
N38 = { remanence = 1.24, mu_r = 1.05, density = 7500 }
N42 = { remanence = 1.30, mu_r = 1.05, density = 7500 }
N45 = { remanence = 1.35, mu_r = 1.05, density = 7500 }
N48 = { remanence = 1.40, mu_r = 1.05, density = 7500 }
N52 = { remanence = 1.45, mu_r = 1.05, density = 7500 }
SmCo26 = { remanence = 1.04, mu_r = 1.08, density = 8400 }
Y30 = { remanence = 0.385, mu_r = 1.1, density = 4900 }
)",
                                                 "the built-in materials");
  return materials.items;
}

std::shared_ptr<const BhCurve> built_in_steel_curve() {
  static const auto curve = std::make_shared<const BhCurve>(parse_bh_table(
#include "mild_steel.inc"
                                                                , built_in_steel)
                                                                .curve);
  return curve;
}

}  // namespace fluxmap::study
