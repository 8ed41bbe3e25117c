#include "core/plot/contour_chains.h"

#include <algorithm>
#include <bit>
#include <map>

namespace fluxmap {
namespace {

/// Douglas and Peucker (1973): appends the points to keep after the first of `line`.
void simplify(std::span<const Point> line, double tolerance, std::vector<Point>& kept) {
  const Point chord = line.back() - line.front();
  const auto distance = [&](const Point& point) {
    const Point offset = point - line.front();
    const double along =
        std::clamp(dot(offset, chord) / std::max(dot(chord, chord), 1e-300), 0.0, 1.0);
    return norm(offset - along * chord);
  };
  const auto farthest = std::ranges::max_element(line, {}, distance);
  if (line.size() < 3 || distance(*farthest) <= tolerance) return kept.push_back(line.back());
  simplify({line.begin(), farthest + 1}, tolerance, kept);
  simplify({farthest, line.end()}, tolerance, kept);
}

}  // namespace

void ContourChains::add_segment(const Point& from, const Point& to) {
  const Node first{std::lround(from.x / grain_), std::lround(from.y / grain_)};
  const Node last{std::lround(to.x / grain_), std::lround(to.y / grain_)};
  if (first != last) segments_.push_back({first, last});
}

std::vector<ContourChains::Segment> ContourChains::remaining() const {
  // A hash table with open addressing, in which a segment and its opposite start at one place.
  std::vector<int> table(2 * std::bit_ceil(segments_.size() + 1), -1);
  std::vector<bool> is_cancelled(segments_.size());
  for (int index = 0; index < std::ssize(segments_); ++index) {
    const auto& [from, to] = segments_[index];
    constexpr std::size_t golden = 0x9e3779b97f4a7c15;
    std::size_t place =
        ((from.first + to.first) * golden + (from.second + to.second)) * golden >> 24U;
    for (; table[place &= table.size() - 1] >= 0; ++place) {
      if (is_cancelled[table[place]] || segments_[table[place]] != Segment{to, from}) continue;
      is_cancelled[index] = is_cancelled[table[place]] = true;
      break;
    }
    if (!is_cancelled[index]) table[place] = index;
  }
  std::vector<Segment> kept;
  for (std::size_t index = 0; index < segments_.size(); ++index) {
    if (!is_cancelled[index]) kept.push_back(segments_[index]);
  }
  return kept;
}

void ContourChains::add_polygon(std::span<const Point> corners) {
  for (std::size_t index = 0; index < corners.size(); ++index)
    add_segment(corners[index], corners[(index + 1) % corners.size()]);
}

std::vector<std::vector<Point>> ContourChains::take_lines(double tolerance) {
  std::multimap<Node, Node> segments;
  for (const auto& [from, to] : remaining()) segments.emplace(from, to);
  segments_.clear();
  // Open lines come first, from their starts, so that none is cut in two.
  std::map<Node, int> surplus;
  for (const auto& [from, to] : segments) {
    ++surplus[from];
    --surplus[to];
  }
  std::erase_if(surplus, [](const auto& entry) { return entry.second <= 0; });
  std::vector<std::vector<Point>> lines;
  while (!segments.empty()) {
    Node node = surplus.empty() ? segments.begin()->first : surplus.extract(surplus.begin()).key();
    std::vector<Point> line;
    while (true) {
      line.push_back(grain_ *
                     Point{static_cast<double>(node.first), static_cast<double>(node.second)});
      const auto next = segments.find(node);
      if (next == segments.end()) break;
      node = segments.extract(next).mapped();
    }
    std::vector<Point> kept{line.front()};
    simplify(line, tolerance, kept);
    if (kept.size() > 2 || norm(kept.back() - kept.front()) > 0) lines.push_back(std::move(kept));
  }
  return lines;
}

}  // namespace fluxmap
