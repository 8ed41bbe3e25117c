#include "study/femm/periodic_edges.h"

#include <algorithm>
#include <complex>
#include <map>

#include "core/constants.h"

namespace fluxmap::study {
namespace {

using Complex = std::complex<double>;

/// z -> turn z + shift.
struct Isometry {
  Complex turn, shift;
};

Complex complex_of(const Point& point) { return {point.x, point.y}; }

/// Each as its links stand in the loop, where they run in opposite senses.
std::vector<std::pair<Link, Link>> periodic_pairs(const FemmPlan& plan) {
  std::vector<std::pair<Link, Link>> pairs;
  for (const Loop& loop : find_loops(plan.points, plan.links)) {
    std::map<const FemmFile::Record*, Link> first;
    for (const Link& link : loop.links) {
      if (loop.area > 0 || !plan.is_periodic(link)) continue;
      const auto [found, is_new] = first.try_emplace(plan.sources[link.id].property, link);
      if (!is_new) pairs.emplace_back(found->second, link);
    }
  }
  return pairs;
}

}  // namespace

void align_periodic_edges(FemmPlan& plan) {
  const std::vector<std::pair<Link, Link>> pairs = periodic_pairs(plan);
  if (pairs.empty()) return;
  const auto place = [&](int point) { return complex_of(plan.points[point]); };
  const auto chord = [&](const Link& link) { return place(link.to) - place(link.from); };
  Isometry period;
  if (plan.gap) {
    period.turn = std::polar(1.0, plan.gap->sector * pi / 180);
    period.shift = (1.0 - period.turn) * complex_of(plan.gap->centre);
  } else {
    const auto& [one, other] = *std::ranges::max_element(
        pairs, {}, [&](const auto& pair) { return std::abs(chord(pair.first)); });
    period.turn = std::polar(1.0, std::arg(-chord(other) / chord(one)));
    period.shift = place(other.to) - period.turn * place(one.from);
  }
  Box box;
  for (const Point& point : plan.points) box.include(point);
  const auto miss = [&](int from, int to) {
    return period.turn * place(from) + period.shift - place(to);
  };
  const auto align = [&](const Link& source, const Link& image) {
    const double worst =
        std::max(std::abs(miss(source.from, image.to)), std::abs(miss(source.to, image.from)));
    if (worst > std::min(1e-3 * box.diagonal(), 0.1 * std::abs(chord(source)))) return false;
    for (const auto& [from, to] : {std::pair{source.from, image.to}, {source.to, image.from}}) {
      const Complex step = miss(from, to);
      if (from != to && std::abs(step) > 1e-13 * box.diagonal())
        plan.points[to] += {step.real(), step.imag()};
    }
    return true;
  };
  for (const auto& [one, other] : pairs) {
    if (!align(one, other)) align(other, one);
  }
}

}  // namespace fluxmap::study
