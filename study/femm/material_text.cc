// FEMM draws H(B) as the natural cubic spline through a table. While that spline falls anywhere, it
// replaces each inner row by the mean of three. Past the table it goes on along its last slope, and
// a magnet's curve is shifted along H by the coercivity (Meeker 2015, FEMM 4.2 user's manual).

#include "study/femm/material_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.h"
#include "core/materials/bh_table.h"

namespace fluxmap::study {
namespace {

class Spline {
 public:
  /// B must rise from row to row.
  explicit Spline(std::vector<BhPoint> rows) : rows_(std::move(rows)), slopes_(rows_.size()) {
    // The tridiagonal system for dH/dB that makes the curvature continuous, and zero at the ends.
    std::vector<double> diagonal(rows_.size());
    for (std::size_t row = 0; row + 1 < rows_.size(); ++row) {
      for (const std::size_t end : {row, row + 1}) {
        diagonal[end] += 2 / width(row);
        slopes_[end] += 3 * secant(row) / width(row);
      }
    }
    for (std::size_t row = 1; row < rows_.size(); ++row) {
      const double factor = 1 / (width(row - 1) * diagonal[row - 1]);
      diagonal[row] -= factor / width(row - 1);
      slopes_[row] -= factor * slopes_[row - 1];
    }
    slopes_.back() /= diagonal.back();
    for (std::size_t row = rows_.size() - 1; row-- > 0;)
      slopes_[row] = (slopes_[row] - slopes_[row + 1] / width(row)) / diagonal[row];
  }

  [[nodiscard]] bool rises() const {
    for (std::size_t row = 0; row + 1 < rows_.size(); ++row) {
      const auto [square, cube] = coefficients(row);
      const double turn = cube > 0 ? std::clamp(-square / (3 * cube), 0.0, 1.0) : 1;
      if (!(slopes_[row] > 0 && slopes_[row] + turn * (2 * square + 3 * cube * turn) > 0))
        return false;
    }
    return slopes_.back() > 0;
  }

  /// Enough for any interpolation to follow it, and a last one that sets its final slope.
  [[nodiscard]] std::vector<BhPoint> samples() const {
    const std::size_t steps = std::clamp<std::size_t>(60 / rows_.size(), 1, 4);
    std::vector<BhPoint> points;
    for (std::size_t row = 0; row + 1 < rows_.size(); ++row) {
      const auto [square, cube] = coefficients(row);
      const auto [field, flux_density] = rows_[row];
      for (std::size_t step = 0; step < steps; ++step) {
        const double t = static_cast<double>(step) / static_cast<double>(steps);
        points.push_back({field + width(row) * t * (slopes_[row] + t * (square + t * cube)),
                          flux_density + t * width(row)});
      }
    }
    const auto [field, flux_density] = points.emplace_back(rows_.back());
    const double step = width(rows_.size() - 2) / static_cast<double>(steps);
    points.push_back({field + slopes_.back() * step, flux_density + step});
    return points;
  }

 private:
  [[nodiscard]] double width(std::size_t row) const {
    return rows_[row + 1].flux_density - rows_[row].flux_density;
  }
  [[nodiscard]] double secant(std::size_t row) const {
    return (rows_[row + 1].field - rows_[row].field) / width(row);
  }
  [[nodiscard]] std::pair<double, double> coefficients(std::size_t row) const {
    return {3 * secant(row) - 2 * slopes_[row] - slopes_[row + 1],
            slopes_[row] + slopes_[row + 1] - 2 * secant(row)};
  }

  std::vector<BhPoint> rows_;
  std::vector<double> slopes_;
};

std::vector<BhPoint> smoothed(std::vector<BhPoint> rows, const FemmFile::Record& material) {
  const auto stalls = [](const BhPoint& one, const BhPoint& next) {
    return next.flux_density <= one.flux_density;
  };
  for (int pass = 0; pass < 1000 && rows.size() > 1; ++pass) {
    if (std::ranges::adjacent_find(rows, stalls) == rows.end() && Spline(rows).rises()) return rows;
    const std::vector<BhPoint> old = rows;
    for (std::size_t row = 1; row + 1 < rows.size(); ++row) {
      rows[row] = {
          (old[row - 1].field + old[row].field + old[row + 1].field) / 3,
          (old[row - 1].flux_density + old[row].flux_density + old[row + 1].flux_density) / 3};
    }
  }
  material.refuse("bhpoints",
                  "the B-H curve does not rise, however it is smoothed. Check its rows in FEMM");
}

std::vector<BhPoint> curve_of(const FemmFile::Record& material, double fill) {
  std::vector<BhPoint> rows = material.curve;
  if (rows.front().field > 0 && rows.front().flux_density > 0) rows.insert(rows.begin(), {0, 0});
  rows.front() = {0, 0};
  rows = smoothed(std::move(rows), material);
  for (auto& [field, flux_density] : rows)
    flux_density = fill * flux_density + (1 - fill) * mu0 * field;
  return Spline(smoothed(std::move(rows), material)).samples();
}

/// Of sheets, which carry the flux side by side with the air between them.
double stacking_factor(const FemmFile::Record& material) {
  const double fill = material.number("lamfill", 1);
  if (!(fill > 0 && fill <= 1))
    material.refuse("lamfill", "the fill factor must be above 0 and at most 1");
  if (material.number("lamtype") != 0 && fill != 1)
    material.refuse("lamtype",
                    "sheets on edge are anisotropic, and materials here are isotropic. With a fill "
                    "factor of 1 they can be imported, but that is another model");
  return fill;
}

std::string losses_text(const FemmFile::Record& material, double metres) {
  if (has_wires(material)) return "";
  if (material.number("lamtype") != 0)
    material.refuse(
        "lamtype",
        "sheets on edge have no alternating field, in FEMM either. Lay them in the plane");
  if (material.curve.empty() && material.number("phi_hx") != material.number("phi_hy"))
    material.refuse("phi_hy",
                    "materials here are isotropic. With equal angles it can be imported, but that "
                    "is another model");
  std::string text;
  if (material.number("d_lam") > 0 && material.number("sigma") > 0)
    text += fmt::format(", lamination = {:.12g}", 1e-3 * material.number("d_lam") / metres);
  if (const double angle = material.number(material.curve.empty() ? "phi_hx" : "phi_h"); angle > 0)
    text += fmt::format(", loss_angle = {}", angle);
  return text;
}

}  // namespace

bool has_wires(const FemmFile::Record& material) { return material.number("lamtype") > 2; }

bool is_magnetic(const FemmFile::Record& material) {
  return !has_wires(material) && (!material.curve.empty() || material.number("mu_x", 1) != 1 ||
                                  material.number("mu_y", 1) != 1);
}

bool is_air(const FemmFile::Record& material) {
  return !is_magnetic(material) && !has_wires(material) && material.number("h_c") == 0 &&
         material.number("j_re") == 0 && material.number("j_im") == 0 &&
         material.number("sigma") == 0;
}

MaterialText material_text(const FemmFile::Record& material, const std::string& name,
                           bool alternates, double metres) {
  const double coercivity = alternates ? 0 : std::abs(material.number("h_c"));
  const double fill = is_magnetic(material) ? stacking_factor(material) : 1;
  MaterialText text;
  double remanence = 0;
  if (is_magnetic(material) && !material.curve.empty()) {
    const std::vector<BhPoint> rows = curve_of(material, fill);
    text.table = "H (A/m),B (T)\n";
    for (const auto& [field, flux_density] : rows)
      text.table += fmt::format("{:.10g},{:.10g}\n", field, flux_density);
    try {
      static_cast<void>(parse_bh_table(text.table, ""));
    } catch (const InputError& error) {
      material.refuse("bhpoints", error.cause());
    }
    const auto above =
        std::ranges::lower_bound(rows.begin() + 1, rows.end() - 1, coercivity, {}, &BhPoint::field);
    remanence = std::lerp(above[-1].flux_density, above->flux_density,
                          (coercivity - above[-1].field) / (above->field - above[-1].field));
    text.entry = fmt::format(R"(bh = "{}.csv", beyond_table = "last_slope")", name);
  } else {
    const double own = is_magnetic(material) ? material.number("mu_x", 1) : 1;
    if (!(own > 0)) material.refuse("mu_x", "the permeability must be positive");
    if (is_magnetic(material) && material.number("mu_y", 1) != own)
      material.refuse("mu_y",
                      "materials here are isotropic. With equal permeabilities it can be imported, "
                      "but that is another model");
    text.entry = fmt::format("mu_r = {:.12g}", fill * own + (1 - fill));
    remanence = mu0 * (fill * own + (1 - fill)) * coercivity;
  }
  if (remanence != 0) text.entry += fmt::format(", remanence = {:.12g}", remanence);
  if (material.number("sigma") > 0)
    text.entry += fmt::format(", conductivity = {:.12g}", 1e6 * material.number("sigma"));
  if (alternates) text.entry += losses_text(material, metres);
  text.entry = fmt::format("{} = {{ {} }}\n", name, text.entry);
  return text;
}

}  // namespace fluxmap::study
