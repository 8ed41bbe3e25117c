#pragma once

#include <vector>

#include "fem/mesh/3d/layout.h"

namespace fluxmap::fem::solid {

/// How large the base mesh's cells may be: small enough for the gaps and the arcs, and no smaller.
/// Refinement sees to the field.
class MeshSizes {
 public:
  MeshSizes(const Layout& layout, double accuracy);

  [[nodiscard]] double at(const Point3& point) const;

 private:
  /// A face across a gap, and the size that the gap allows where it is narrowest.
  struct Opposite {
    int face;
    double gap, size;
  };
  struct Feature {
    int face;
    /// For a curved face; else infinite.
    double size;
    std::vector<Opposite> opposites{};
  };

  void add_opposite(Feature& feature, int other) const;

  const Layout* layout_;
  double largest_;
  std::vector<Feature> features_;
};

}  // namespace fluxmap::fem::solid
