#pragma once

#include <algorithm>
#include <vector>

namespace fluxmap {

struct BhPoint {
  double field;         // H in A/m
  double flux_density;  // B in T
};

/// A steel's H as a function of |B|: a monotone cubic through the table (Fritsch and Butland,
/// 1984), continued as a straight line.
class BhCurve {
 public:
  struct State {
    double field;   // H in A/m
    double slope;   // dH/dB
    double energy;  // the integral of H dB, in J/m^3
  };

  enum class Continuation { vacuum, last_slope };

  /// `points` start at the origin and rise strictly in both H and B.
  explicit BhCurve(std::vector<BhPoint> points, Continuation continuation = Continuation::vacuum);

  struct Response {
    double flux_density;  // B in T
    double slope;         // dB/dH
  };

  [[nodiscard]] State at(double flux_density) const {
    if (!(flux_density < cubics_.back().start)) return cubics_.back().at(flux_density);
    int interval = first_intervals_[bin_of(flux_density)];
    while (flux_density >= cubics_[interval + 1].start) ++interval;
    return cubics_[interval].at(flux_density);
  }
  /// The same curve the other way round, from H in A/m.
  [[nodiscard]] Response response_to(double field) const;
  /// The largest B/H of the table in H/m, which stands for the steel in a linearised model.
  [[nodiscard]] double largest_permeability() const;
  [[nodiscard]] const std::vector<BhPoint>& points() const { return points_; }
  /// The last row.
  [[nodiscard]] const BhPoint& end() const { return points_.back(); }
  /// Whether the table still rises clearly faster than vacuum there, so that to go on with the
  /// slope of vacuum is only a guess.
  [[nodiscard]] bool ends_unsaturated() const;
  /// The coenergy density, in J/m^3, that the steel would have besides at this H if it went on with
  /// the table's last slope. It measures what that guess may cost.
  [[nodiscard]] double coenergy_in_doubt(double field) const;

 private:
  /// H over one interval, in powers of B - `start`.
  struct Cubic {
    double start, energy, field, linear, square, cube;

    [[nodiscard]] State at(double flux_density) const {
      const double t = flux_density - start;
      return {field + t * (linear + t * (square + t * cube)),
              linear + t * (2 * square + 3 * t * cube),
              energy + t * (field + t * (linear / 2 + t * (square / 3 + t * cube / 4)))};
    }
  };

  [[nodiscard]] double last_slope() const;
  [[nodiscard]] int bin_of(double flux_density) const {
    return static_cast<int>(std::max(0.0, flux_density) * bins_per_tesla_);
  }

  std::vector<BhPoint> points_;
  /// From each point on. The last is the straight line.
  std::vector<Cubic> cubics_;
  /// By bin of B: the first interval that reaches into it. That spares the cell loops a search.
  std::vector<int> first_intervals_;
  double bins_per_tesla_ = 0;
  /// dB/dH beyond the table.
  double end_permeability_;
};

}  // namespace fluxmap
