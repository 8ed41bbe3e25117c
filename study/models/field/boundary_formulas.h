#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fem/device.h"
#include "study/models/field/rigid_motion.h"
#include "study/models/field/shape.h"

namespace fluxmap::study {

/// A `flux` as formulas.
struct EdgeCondition {
  fem::BoundaryEdge::Condition kind;
  Origin origin;
  Slots numbers{};
  /// The name that two periodic edges share.
  std::string pair{};
  int partner = -1;

  static EdgeCondition read(const ConfigNode& entry, Inputs& inputs);
  [[nodiscard]] fem::BoundaryEdge on(const Corner& from, const MovingPoint& to,
                                     const Frame<Dual>& frame, const Values& values) const;
};

/// The boundary of a plane device, or a hole in it: a shape, and a condition on each of its edges.
class WallFormulas {
 public:
  static const TableSchema& condition_section();

  WallFormulas(const Table& table, Inputs& inputs, double accuracy);

  /// Returns the outline, and adds its edges to the device's.
  Outline add_edges(const Values& values, fem::Device& device) const;

 private:
  void pair_periodic_edges();

  Shape shape_;
  RigidMotion motion_;
  /// One for all edges, or one for each.
  std::vector<EdgeCondition> conditions_;
};

/// A chain of lines and arcs within a plane device, along which the potential is prescribed.
class InnerEdgeFormulas {
 public:
  static const TableSchema& section();

  InnerEdgeFormulas(const ConfigNode& entry, Inputs& inputs);

  void add_edges(const Values& values, fem::Device& device) const;

 private:
  InnerEdgeFormulas(const Table& table, Inputs& inputs);

  std::vector<Slots> corners_;
  RigidMotion motion_;
  EdgeCondition condition_;
};

}  // namespace fluxmap::study
