#include "core/geometry/prism_volumes.h"

#include <algorithm>
#include <deque>

#include "core/constants.h"

namespace fluxmap {
namespace {

constexpr double slab_resolution = 1e-7;  // of the size of the whole
constexpr int varying_slab_samples = 24;

bool is_rectilinear(const Prism& prism) {
  return std::ranges::all_of(prism.outline.curves(), [](const Curve& curve) {
    return !curve.is_arc() && (curve.from().x == curve.to().x || curve.from().y == curve.to().y);
  });
}

/// The axis along which the fewest sections vary.
int best_axis(std::span<const PrismLayer> layers) {
  std::array<int, 3> votes{};
  for (const PrismLayer& layer : layers)
    votes.at(layer.prism->extrusion.axis) += is_rectilinear(*layer.prism) ? 1 : 1000;
  return static_cast<int>(std::ranges::max_element(votes) - votes.begin());
}

/// A line or an arc that only rises or only falls along x, the slicing axis.
struct Flank {
  MovingPoint from, to;
  MovingPoint centre{};
  /// Zero for a line.
  Dual radius = 0.0;

  [[nodiscard]] Dual height_at(const Dual& level, double tolerance) const {
    if (radius == 0.0) {
      if (std::abs(to.x.val() - from.x.val()) < tolerance) return (from.y + to.y) / 2;
      return from.y + (to.y - from.y) * (level - from.x) / (to.x - from.x);
    }
    const Dual square = radius * radius - (level - centre.x) * (level - centre.x);
    if (square.val() <= tolerance * tolerance) return centre.y;
    return centre.y + (from.y + to.y > 2 * centre.y ? 1 : -1) * sqrt(square);
  }
};

std::vector<Flank> flanks_of(const Prism& prism, int axis) {
  const bool is_turned = axes_across(prism.extrusion.axis)[1] == axis;
  const auto turn = [&](const MovingPoint& point) {
    return is_turned ? MovingPoint{point.y, point.x} : point;
  };
  std::vector<Flank> flanks;
  const std::vector<Corner>& corners = prism.outline.corners();
  for (int index = 0; index < std::ssize(corners); ++index) {
    Flank flank{turn(corners[index].point), turn(corners[(index + 1) % corners.size()].point)};
    if (prism.outline.curves()[index].is_arc()) {
      flank.centre = turn(prism.outline.centre(index));
      flank.radius = prism.outline.radius(index);
      const Point from = place_of(flank.from - flank.centre);
      if (from.y * place_of(flank.to - flank.centre).y < -1e-9 * dot(from, from)) {
        const MovingPoint apex{flank.centre.x + (from.x > 0 ? 1 : -1) * flank.radius,
                               flank.centre.y};
        flanks.push_back({flank.from, apex, flank.centre, flank.radius});
        flank.from = apex;
      }
    }
    flanks.push_back(flank);
  }
  return flanks;
}

class Slicer {
 public:
  Slicer(std::span<const PrismLayer> layers, int parts)
      : layers_(layers), parts_(parts), axis_(best_axis(layers)) {
    Box3 whole;
    for (const PrismLayer& layer : layers) {
      if (layer.part >= 0) whole.include(layer.prism->box());
      const Extrusion& extrusion = layer.prism->extrusion;
      flanks_.push_back(extrusion.axis == axis_ ? std::vector<Flank>()
                                                : flanks_of(*layer.prism, axis_));
      if (extrusion.axis == axis_) levels_.insert(levels_.end(), {extrusion.from, extrusion.to});
      for (const Flank& flank : flanks_.back()) levels_.push_back(flank.from.x);
    }
    tolerance_ = slab_resolution * whole.diagonal();
    for (const Dual& level : levels_) {
      fastest_.resize(std::max<std::size_t>(fastest_.size(), level.size()), 1e-300);
      for (int index = 0; index < level.size(); ++index)
        fastest_[index] = std::max(fastest_[index], std::abs(level.dx(index)));
    }
    std::ranges::sort(levels_, {}, [&](const Dual& level) { return rank_of(level); });
  }

  [[nodiscard]] std::vector<Dual> volumes() const {
    std::vector<Dual> sums(parts_, 0.0);
    for (std::size_t index = 1; index < levels_.size(); ++index) {
      const Dual& low = levels_[index - 1];
      const Dual& high = levels_[index];
      if (rank_of(high) - rank_of(low) < 1e-6 * tolerance_) continue;
      const double middle = (rank_of(low) + rank_of(high)) / 2;
      const int samples = varies_at(middle) ? varying_slab_samples : 1;
      for (int sample = 0; sample < samples; ++sample) {
        const auto [fraction, weight] = fejer_point(sample, samples);
        const std::vector<Dual> areas = areas_at(low + fraction * (high - low), middle);
        for (int part = 0; part < parts_; ++part) sums[part] += weight * (high - low) * areas[part];
      }
    }
    return sums;
  }

 private:
  /// Fejer's first rule on [0, 1], after a cosine map that smooths an arc's square root.
  static std::pair<double, double> fejer_point(int index, int count) {
    if (count == 1) return {0.5, 1};
    const double angle = pi * (index + 0.5) / count;
    double weight = 1;
    for (int term = 1; term <= count / 2; ++term)
      weight -= 2 * std::cos(2 * term * angle) / (4 * term * term - 1);
    const double turn = pi * (1 - std::cos(angle)) / 2;
    return {(1 - std::cos(turn)) / 2, weight / count * pi / 2 * std::sin(turn)};
  }

  /// Orders levels as at a design a hair away. Between two that are equal by chance lies a slab of
  /// no thickness, whose thickness still has a slope.
  [[nodiscard]] double rank_of(const Dual& level) const {
    double drift = 0;
    for (int index = 0; index < level.size(); ++index)
      drift += level.dx(index) / fastest_[index] / std::sqrt(2.0 + 3 * index);
    return level.val() + 1e-2 * tolerance_ * drift;
  }

  [[nodiscard]] bool spans(const Dual& first, const Dual& second, double rank) const {
    return (rank_of(first) < rank) != (rank_of(second) < rank);
  }

  [[nodiscard]] bool varies_at(double rank) const {
    return std::ranges::any_of(flanks_, [&](const std::vector<Flank>& flanks) {
      return std::ranges::any_of(flanks, [&](const Flank& flank) {
        return spans(flank.from.x, flank.to.x, rank) && flank.from.y != flank.to.y;
      });
    });
  }

  /// A prism that lies across the slicing axis is cut into rectangles.
  [[nodiscard]] std::vector<Outline> section_of(std::size_t layer, const Dual& level,
                                                double rank) const {
    const Prism& prism = *layers_[layer].prism;
    const Extrusion& extrusion = prism.extrusion;
    if (extrusion.axis == axis_)
      return spans(extrusion.from, extrusion.to, rank) ? std::vector{prism.outline}
                                                       : std::vector<Outline>();
    std::vector<Dual> heights;
    for (const Flank& flank : flanks_[layer]) {
      if (spans(flank.from.x, flank.to.x, rank))
        heights.push_back(flank.height_at(level, tolerance_));
    }
    std::ranges::sort(heights, {}, [](const Dual& height) { return height.val(); });
    const auto corner = [&](const Dual& along, const Dual& height) {
      return axes_across(axis_)[0] == extrusion.axis ? MovingPoint{along, height}
                                                     : MovingPoint{height, along};
    };
    std::vector<Outline> rectangles;
    for (std::size_t index = 1; index < heights.size(); index += 2) {
      if (heights[index] - heights[index - 1] < 10 * tolerance_) continue;
      rectangles.push_back(Outline::rectangle(corner(extrusion.from, heights[index - 1]),
                                              corner(extrusion.to, heights[index]), {}));
    }
    return rectangles;
  }

  [[nodiscard]] std::vector<Dual> areas_at(const Dual& level, double rank) const {
    std::deque<Outline> outlines;
    std::vector<Layer> drawn;
    for (std::size_t index = 0; index < layers_.size(); ++index) {
      const PrismLayer& layer = layers_[index];
      std::vector<Outline> section = section_of(index, level, rank);
      if (layer.outside && section.empty()) drawn.clear();
      for (Outline& outline : section)
        drawn.push_back({&outlines.emplace_back(std::move(outline)), layer.part, layer.outside});
    }
    if (std::ranges::none_of(drawn, [](const Layer& layer) { return layer.part >= 0; })) {
      std::vector<Dual> nothing(parts_, 0.0);
      return nothing;
    }
    return Arrangement(std::move(drawn), {}, tolerance_).sizes(parts_, Arrangement::Weight::one);
  }

  std::span<const PrismLayer> layers_;
  int parts_;
  int axis_;
  double tolerance_ = 0;
  std::vector<std::vector<Flank>> flanks_;  // by layer
  std::vector<Dual> levels_;
  std::vector<double> fastest_;  // by variable
};

}  // namespace

std::vector<Dual> visible_volumes(std::span<const PrismLayer> layers, int parts) {
  return Slicer(layers, parts).volumes();
}

}  // namespace fluxmap
