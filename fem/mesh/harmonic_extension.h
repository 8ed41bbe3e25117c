#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "core/geometry/vector3.h"
#include "fem/linalg/cholesky.h"

namespace fluxmap::fem {

/// Spreads values that are given at some points of a mesh over all the others. It solves Laplace's
/// equation with small cells made stiff, so that the change falls on the large ones.
class HarmonicExtension {
 public:
  /// The cells are lines, triangles or tetrahedra. A point in none of them must be given.
  template <class Place, std::size_t corner_count>
  HarmonicExtension(const std::vector<Place>& points,
                    const std::vector<std::array<int, corner_count>>& cells,
                    std::vector<bool> given);

  /// Only to be read into.
  HarmonicExtension() = default;
  template <class Archive>
  void serialize(Archive& archive) {
    archive(given_, entries_, solver_);
  }

  /// `fields` holds one value a point, or several such fields one after the other.
  void fill(std::span<double> fields) const;

 private:
  std::vector<bool> given_;
  std::vector<double> entries_;
  std::unique_ptr<Cholesky> solver_;
};

}  // namespace fluxmap::fem
