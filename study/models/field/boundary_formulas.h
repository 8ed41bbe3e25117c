#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fem/device.h"
#include "study/models/field/shape.h"

namespace fluxmap::study {

/// The boundary of a plane device, or a hole in it: a shape, and a condition on each of its edges.
class WallFormulas {
 public:
  static const TableSchema& condition_section();

  WallFormulas(const Table& table, Inputs& inputs);

  /// Returns the outline, and adds its edges to the device's.
  Outline add_edges(const Values& values, fem::Device& device) const;

 private:
  struct Condition {
    fem::BoundaryEdge::Condition kind;
    Origin origin;
    Slots numbers{};
    std::string seam{};
    int partner = -1;
  };

  static Condition read_condition(const ConfigNode& entry, Inputs& inputs);
  void pair_periodic_edges();

  Shape shape_;
  /// One for all edges, or one for each.
  std::vector<Condition> conditions_;
};

}  // namespace fluxmap::study
