#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "core/geometry/curve.h"

namespace fluxmap {

/// Finds those of many boxes that lie near a place, in a time that grows with their logarithm.
class BoxTree {
 public:
  explicit BoxTree(std::vector<Box> boxes = {});
  template <class Items, class BoxOf>
  BoxTree(const Items& items, const BoxOf& box_of)
      : BoxTree([&] {
          std::vector<Box> boxes;
          boxes.reserve(items.size());
          for (const auto& item : items) boxes.push_back(std::invoke(box_of, item));
          return boxes;
        }()) {}

  /// Their indices, rising.
  [[nodiscard]] std::vector<int> touching(const Box& box, double tolerance) const;
  /// The index of the nearest box. There must be one.
  [[nodiscard]] int nearest(const Point& point) const;

 private:
  struct Index;

  std::vector<Box> boxes_;
  /// Null for a few boxes, which are quicker to go through.
  std::shared_ptr<const Index> index_;
};

inline Box box_of_point(const Point& point) { return {point, point}; }

}  // namespace fluxmap
