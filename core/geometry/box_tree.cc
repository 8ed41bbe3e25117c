#include "core/geometry/box_tree.h"

#include <algorithm>
#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>
#include <utility>

namespace fluxmap {
namespace {

namespace geometry = boost::geometry;
using TreePoint = geometry::model::point<double, 2, geometry::cs::cartesian>;
using TreeBox = geometry::model::box<TreePoint>;
using TreeEntry = std::pair<TreeBox, int>;

constexpr std::size_t min_boxes_for_index = 100;

TreeBox widened(const Box& box, double margin) {
  return {{box.low.x - margin, box.low.y - margin}, {box.high.x + margin, box.high.y + margin}};
}

}  // namespace

struct BoxTree::Index {
  geometry::index::rtree<TreeEntry, geometry::index::linear<16>> tree;

  template <class Predicate>
  [[nodiscard]] std::vector<int> find(const Predicate& predicate) const {
    std::vector<int> found;
    tree.query(predicate, boost::make_function_output_iterator(
                              [&](const TreeEntry& entry) { found.push_back(entry.second); }));
    return found;
  }
};

BoxTree::BoxTree(std::vector<Box> boxes) : boxes_(std::move(boxes)) {
  if (boxes_.size() < min_boxes_for_index) return;
  std::vector<TreeEntry> entries;
  entries.reserve(boxes_.size());
  for (const Box& box : boxes_) entries.emplace_back(widened(box, 0), entries.size());
  index_ = std::make_shared<const Index>(Index{{entries.begin(), entries.end()}});
}

std::vector<int> BoxTree::touching(const Box& box, double tolerance) const {
  std::vector<int> found;
  if (index_) {
    found = index_->find(geometry::index::intersects(widened(box, tolerance)));
    std::ranges::sort(found);
    return found;
  }
  found.reserve(16);
  for (int index = 0; index < std::ssize(boxes_); ++index) {
    if (boxes_[index].touches(box, tolerance)) found.push_back(index);
  }
  return found;
}

int BoxTree::nearest(const Point& point) const {
  if (index_) return index_->find(geometry::index::nearest(TreePoint(point.x, point.y), 1)).at(0);
  const auto squared_distance = [&](const Box& box) {
    const Point apart = point - Point{std::clamp(point.x, box.low.x, box.high.x),
                                      std::clamp(point.y, box.low.y, box.high.y)};
    return dot(apart, apart);
  };
  return static_cast<int>(std::ranges::min_element(boxes_, {}, squared_distance) - boxes_.begin());
}

}  // namespace fluxmap
