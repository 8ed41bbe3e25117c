// The sources of all figures are in docs/materials.md. Stored cases rely on them: add materials and
// keys, but change no number.

#include "study/input/built_in_materials.h"

#include <cmath>
#include <map>

#include "core/constants.h"
#include "core/materials/bh_table.h"
#include "study/input/toml_text.h"

namespace fluxmap::study {
namespace {

/// Roschke (2000): mu_r = 1 + (mu_i - 1 + a b) / (1 + c b + b^n), with b = B / B_0. The fit's
/// polarisation falls again in deep saturation, so the table ends where it stops rising.
BhCurve sheet_steel(double initial, double peak_at, double a, double c, double n) {
  constexpr double step = 0.025;  // T
  std::vector<BhPoint> points{{0, 0}};
  while (true) {
    const double flux_density = points.back().flux_density + step;
    const double b = flux_density / peak_at;
    const double field =
        flux_density / (mu0 * (1 + (initial - 1 + a * b) / (1 + c * b + std::pow(b, n))));
    if (mu0 * (field - points.back().field) > step) return BhCurve(std::move(points));
    points.push_back({field, flux_density});
  }
}

/// J = J_s x / sqrt(1 + x^2), with x = (mu_i - 1) mu0 H / J_s.
BhCurve soft_ferrite(double initial, double saturation) {
  std::vector<BhPoint> points{{0, 0}};
  for (int row = 0; row < 40; ++row) {
    const double x = 0.05 * std::pow(1.2, row);
    const double field = x * saturation / ((initial - 1) * mu0);
    points.push_back({field, mu0 * field + saturation * x / std::hypot(1, x)});
  }
  return BhCurve(std::move(points));
}

}  // namespace

const std::vector<ConfigNode>& built_in_materials() {
  static const ConfigNode materials = parse_toml(R"(
mild_steel = { density = 7850, conductivity = 6e6 }
M330-50A = { density = 7650 }
M350-50A = { density = 7650 }
M530-50A = { density = 7700 }
M700-100A = { density = 7650 }
ferrite_N87 = { density = 4850 }
copper = { density = 8960, conductivity = 58e6 }
aluminium = { density = 2700, conductivity = 35.38e6 }
N35 = { remanence = 1.19, mu_r = 1.05, density = 7500, coercivity = 955e3 }
N38 = { remanence = 1.24, mu_r = 1.05, density = 7500, coercivity = 955e3 }
N42 = { remanence = 1.30, mu_r = 1.05, density = 7500, coercivity = 955e3 }
N45 = { remanence = 1.35, mu_r = 1.05, density = 7500, coercivity = 955e3 }
N48 = { remanence = 1.40, mu_r = 1.05, density = 7500, coercivity = 955e3 }
N52 = { remanence = 1.45, mu_r = 1.05, density = 7500, coercivity = 876e3 }
N48H = { remanence = 1.40, mu_r = 1.05, density = 7500, coercivity = 1353e3 }
N48SH = { remanence = 1.40, mu_r = 1.05, density = 7500, coercivity = 1592e3 }
SmCo26 = { remanence = 1.04, mu_r = 1.08, density = 8400, coercivity = 1433e3 }
Y30 = { remanence = 0.385, mu_r = 1.1, density = 4900, coercivity = 180e3 }
)",
                                                 "the built-in materials");
  return materials.items;
}

std::shared_ptr<const BhCurve> built_in_curve(const std::string& name) {
  const auto shared = [](BhCurve curve) {
    return std::make_shared<const BhCurve>(std::move(curve));
  };
  static const std::map<std::string, std::shared_ptr<const BhCurve>> curves{
      {"mild_steel", shared(parse_bh_table(
#include "mild_steel.inc"
                                , "mild_steel")
                                .curve)},
      {"M330-50A", shared(sheet_steel(500, 0.7, 24000, 9.38, 9.6))},
      {"M350-50A", shared(sheet_steel(1210, 1.16, 24630, 2.44, 14))},
      {"M530-50A", shared(sheet_steel(2120, 1.25, 12400, 1.6, 13.5))},
      {"M700-100A", shared(sheet_steel(1120, 1.2, 20750, 3.55, 13.15))},
      {"ferrite_N87", shared(soft_ferrite(2200, 0.49))}};
  const auto found = curves.find(name);
  return found != curves.end() ? found->second : nullptr;
}

}  // namespace fluxmap::study
