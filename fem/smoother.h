#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fem/cholesky.h"
#include "fem/triangulate.h"

namespace fluxmap::fem {

/// Spreads values that are given at some points of a mesh over all the others. It solves Laplace's
/// equation with small cells made stiff, so that the change falls on the large ones.
class Smoother {
 public:
  Smoother(const Triangles& mesh, std::vector<bool> given);

  /// `fields` holds one value a point, or several such fields one after the other.
  void fill(std::span<double> fields) const;

 private:
  std::vector<bool> given_;
  std::vector<double> entries_;
  std::optional<Cholesky> solver_;
};

}  // namespace fluxmap::fem
