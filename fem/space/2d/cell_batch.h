#pragma once

#include <array>
#include <span>
#include <vector>

#include "fem/space/2d/mapping.h"

namespace fluxmap::fem::plane {

/// Cells of one part that are integrated together, each in a lane. Spare lanes repeat a cell.
struct CellBatch {
  int part;
  int count;
  std::array<int, Lanes::count> cells;
};

inline std::vector<CellBatch> batches_of(const Mapping<double>& mapping) {
  std::vector<CellBatch> batches;
  std::vector<int> open;  // by part: its last batch
  for (int cell = 0; cell < mapping.space->cell_count(); ++cell) {
    const int part = mapping.part(cell);
    if (part >= std::ssize(open)) open.resize(part + 1, -1);
    if (open[part] < 0 || batches[open[part]].count == Lanes::count) {
      open[part] = static_cast<int>(batches.size());
      batches.push_back({part, 0, {cell, cell, cell, cell}});
    }
    CellBatch& batch = batches[open[part]];
    batch.cells[batch.count++] = cell;
  }
  return batches;
}

using NodalLanes = std::array<Lanes, cell_nodes>;

/// As a Shape.
struct ShapeLanes {
  Lanes value;
  Vector2<Lanes> gradient;
};

inline ShapeLanes interpolate(const NodalLanes& values, const ShapeTable& shapes) {
  ShapeLanes sum;
#pragma GCC unroll 6
  for (int node = 0; node < cell_nodes; ++node) {
    const Shape& shape = shapes.nodal[node];
    sum.value += shape.value * values[node];
    sum.gradient += {shape.gradient.x * values[node], shape.gradient.y * values[node]};
  }
  return sum;
}

/// The map of a batch's cells from the reference triangle.
class BatchMap {
 public:
  BatchMap(const Mapping<double>& mapping, const CellBatch& batch)
      : depth_(mapping.depth), is_axisymmetric_(mapping.is_axisymmetric) {
    for (int lane = 0; lane < Lanes::count; ++lane)
      indices_[lane] = &mapping.space->nodes(batch.cells[lane]);
    const NodalLanes x = gather([&](int node) { return mapping.nodes[node].x; });
    const NodalLanes y = gather([&](int node) { return mapping.nodes[node].y; });
    for (int node = 0; node < cell_nodes; ++node) nodes_[node] = {x[node], y[node]};
  }

  [[nodiscard]] MappedPoint<Lanes> at(const ShapeTable& shapes) const {
    return mapped_point(nodes_, {0, 1, 2, 3, 4, 5}, shapes, is_axisymmetric_, depth_);
  }

  /// From a function of the node's number in the space.
  template <class Function>
  [[nodiscard]] NodalLanes gather(const Function& value_at) const {
    NodalLanes values;
    for (int node = 0; node < cell_nodes; ++node)
      values[node] = Lanes::of([&](int lane) { return value_at((*indices_[lane])[node]); });
    return values;
  }
  [[nodiscard]] NodalLanes values_of(std::span<const double> function) const {
    return gather([&](int node) { return function[node]; });
  }

  /// Calls `add(node, value)` for the nodes of the first `count` cells.
  template <class Add>
  void scatter(const NodalLanes& values, int count, const Add& add) const {
    for (int lane = 0; lane < count; ++lane) {
      for (int node = 0; node < cell_nodes; ++node)
        add((*indices_[lane])[node], values[node][lane]);
    }
  }

 private:
  std::array<Vector2<Lanes>, cell_nodes> nodes_;
  Lanes depth_;
  std::array<const CellNodes*, Lanes::count> indices_{};
  bool is_axisymmetric_;
};

}  // namespace fluxmap::fem::plane
