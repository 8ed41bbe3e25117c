#include "fem/geometry/sliding_equivalence.h"

#include <algorithm>
#include <set>

namespace fluxmap::fem {
namespace {

/// The travel after which a device repeats, times `sign`. It is 0 if it does not.
struct Period {
  double travel = 0;
  double sign = 1;
};

/// Nothing unless all periodic boundaries on the moving side agree, and repeat along the way.
std::optional<Period> period_of(const Layout& layout) {
  const Slideway& slideway = *layout.slideway();
  const double tolerance = 100 * layout.drawing().tolerance();
  Period period;
  for (const PeriodicPair& seam : layout.periodic_pairs()) {
    const Arrangement::Piece& piece = layout.drawing().pieces()[seam.first];
    const Point middle = piece.curve.at(0.5);
    if (slideway.depth_of(middle) < 0) continue;
    const double travel = slideway.way(middle, seam.map(middle));
    const Period own{std::abs(travel), layout.boundary_condition_on(piece)->edge->condition ==
                                               BoundaryEdge::Condition::antiperiodic
                                           ? -1.0
                                           : 1.0};
    if (period.travel == 0) period = own;
    const Point& end = piece.curve.to();
    if (norm(to_global(slideway.motion(travel), end) - seam.map(end)) > tolerance ||
        std::abs(own.travel - period.travel) > 1e-5 * period.travel || own.sign != period.sign)
      return std::nullopt;
  }
  return period;
}

/// The walls on the moving side must have one plain condition, which then holds wherever they are.
bool have_like_walls(const Layout& actual, const Layout& retracted) {
  std::set<Flux> conditions;
  for (const Layout* layout : {&actual, &retracted}) {
    for (const Arrangement::Piece& piece : layout->drawing().pieces()) {
      const auto wall = layout->boundary_condition_on(piece);
      if (!wall || wall->plane >= 0 || wall->is_axis || is_artificial(piece, *layout) ||
          retracted.slideway()->depth_of(piece.curve.at(0.5)) < 0)
        continue;
      if (wall->is_robin() || (wall->edge != nullptr && wall->edge->is_inner)) return false;
      conditions.insert(wall->flux);
    }
  }
  return conditions.size() <= 1;
}

bool is_near(double first, double second) {
  return std::abs(first - second) <= 1e-9 * std::max(std::abs(first), std::abs(second));
}

class Comparison {
 public:
  Comparison(const Device& device, const Slideway& slideway, const Period& period,
             std::span<const Quantity> quantities)
      : device_(&device), slideway_(&slideway), period_(period), quantities_(quantities) {}

  /// Whether `other` has on both sides of each piece of `own` what `own` has. The moving side of
  /// each has yet to make its travel.
  [[nodiscard]] bool finds_alike(const Layout& own, double own_travel, const Layout& other,
                                 double other_travel) const {
    for (const Arrangement::Piece& piece : own.drawing().pieces()) {
      if (is_artificial(piece, own)) continue;
      for (const bool is_left : {false, true}) {
        const Point point = own.beside(piece, is_left);
        const int part = own.drawing().part_at(point);
        const bool is_alike =
            slideway_->depth_of(point) < 0
                ? other.drawing().part_at(point) == part
                : finds_moved(part, moved(point, own_travel), other, other_travel);
        if (!is_alike) return false;
      }
    }
    return true;
  }

 private:
  [[nodiscard]] Point moved(const Point& point, double travel) const {
    return to_global(slideway_->motion(travel), point);
  }

  [[nodiscard]] bool finds_moved(int part, const Point& place, const Layout& other,
                                 double travel) const {
    const int most = period_.travel > 0 ? max_periods : 0;
    for (int count = 0; count <= most; ++count) {
      for (const int periods : {count, -count}) {
        const double shift = periods * period_.travel;
        const int found = other.drawing().part_at(moved(place, shift - travel));
        if (found == Layer::nothing) continue;
        return periods == 0 && found == part ? true : is_image(part, found, place, periods);
      }
      if (part == Layer::nothing && count == 1) break;
    }
    return part == Layer::nothing;
  }

  /// Whether one part can stand for another that lies so many periods before it.
  [[nodiscard]] bool is_image(int part, int image, const Point& place, int periods) const {
    if (period_.travel == 0 || part == Layer::nothing || !count_alike(part, image)) return false;
    if (is_like_air(part, *device_) || is_like_air(image, *device_))
      return is_like_air(part, *device_) && is_like_air(image, *device_);
    const Region& own = device_->regions[part];
    const Region& other = device_->regions[image];
    const double sign = std::pow(period_.sign, periods);
    const Frame<double> frame = slideway_->motion(periods * period_.travel);
    const Point3 there = frame.to_global(lift(place, 2, 0.0));
    const Point3 difference = other.material.remanence.val() * other.magnetization_at(there) -
                              sign * own.material.remanence.val() *
                                  frame.rotated(own.magnetization_at(lift(place, 2, 0.0)));
    // A total current would be spread over whatever the boundary leaves of its region.
    const auto has_density = [](const Region& region) {
      return !region.current_is_total || (region.current == 0.0 && region.current.size() == 0);
    };
    return own.material.curve == other.material.curve &&
           own.material.relative_permeability == other.material.relative_permeability &&
           norm(difference) <= 1e-7 * std::abs(own.material.remanence.val()) && has_density(own) &&
           has_density(other) && is_near(sign * own.current.val(), other.current.val());
  }

  /// Of the outputs that name regions, only the pull along the way is the same in every period.
  [[nodiscard]] bool count_alike(int part, int image) const {
    return std::ranges::all_of(quantities_, [&](const Quantity& quantity) {
      if (!quantity.names(part) && !quantity.names(image)) return true;
      const Point lever = across(place_of(quantity.point), 2) - slideway_->pivot;
      const bool repeats = slideway_->turns() ? quantity.kind == Quantity::Kind::torque &&
                                                    norm(lever) < 1e-6 * slideway_->level
                                              : quantity.kind == Quantity::Kind::force;
      return repeats && quantity.names(part) == quantity.names(image);
    });
  }

  static constexpr int max_periods = 400;

  const Device* device_;
  const Slideway* slideway_;
  Period period_;
  std::span<const Quantity> quantities_;
};

}  // namespace

bool is_equivalent(const Layout& actual, const Layout& retracted, double travel, bool moves_walls,
                   std::span<const Quantity> quantities) {
  const Device& device = actual.device();
  const std::optional<Period> period = period_of(retracted);
  if (!period || !(moves_walls || have_like_walls(actual, retracted))) return false;
  bool has_slideway = false;
  for (const Arrangement::Piece& piece : retracted.drawing().pieces()) {
    if (!retracted.is_on_slideway(piece)) continue;
    if (!is_like_air(piece.left, device) || !is_like_air(piece.right, device)) return false;
    has_slideway = true;
  }
  const Comparison comparison(device, *retracted.slideway(), *period, quantities);
  return has_slideway && comparison.finds_alike(actual, 0, retracted, travel) &&
         comparison.finds_alike(retracted, travel, actual, 0);
}

}  // namespace fluxmap::fem
