#include "fem/mesh/3d/mesh_sizes.h"

#include <algorithm>

#include "core/constants.h"

namespace fluxmap::fem::solid {
namespace {

constexpr double growth = 0.9;           // of the size with the distance from a feature
constexpr double cells_along_gap = 7;    // a cell's length in gap widths
constexpr double max_gap_cells = 30;     // along the diagonal of one face
constexpr double cells_over_extent = 6;  // at least

}  // namespace

MeshSizes::MeshSizes(const Layout& layout, double accuracy)
    : layout_(&layout), largest_(layout.extent().diagonal() / cells_over_extent) {
  // Refinement keeps the first mesh's parabolic edges, so they alone decide how true an arc is: to
  // step^4 / 512 of its radius. A winding's own field follows the true arc, so it can do with less.
  const double arc_step = std::min(pi / 6, std::pow(30 * accuracy, 0.25));
  const double winding_step = std::min(pi / 4, 1.5 * arc_step);
  const Box3 solved = layout.solids().front().prism.box();
  const std::vector<Face>& faces = layout.faces();
  for (int index = 0; index < std::ssize(faces); ++index) {
    const Face& face = faces[index];
    if (face.box.distance(solved) > layout.tolerance()) continue;
    const int region = face.solid->region;
    const double step =
        region >= 0 && layout.device().regions[region].winding ? winding_step : arc_step;
    features_.push_back({index, step * face.radius});
  }
  for (std::size_t first = 0; first < features_.size(); ++first) {
    for (std::size_t second = 0; second < first; ++second)
      add_opposite(features_[first], features_[second].face);
    std::ranges::sort(features_[first].opposites, {}, &Opposite::size);
  }
}

void MeshSizes::add_opposite(Feature& feature, int other) const {
  const Face& first = layout_->faces()[feature.face];
  const Face& second = layout_->faces()[other];
  if (cells_along_gap * first.box.distance(second.box) > largest_) return;
  const double gap = first.gap_to(second);
  if (gap < layout_->tolerance()) return;
  double size = std::max(cells_along_gap * gap,
                         std::min(first.box.diagonal(), second.box.diagonal()) / max_gap_cells);
  // An arc's chord must stay well clear of the gap's other side.
  for (const double radius : {first.radius, second.radius})
    size = std::min(size, std::max(std::sqrt(gap * radius), radius / 20));
  if (size < largest_) feature.opposites.push_back({other, gap, size});
}

double MeshSizes::at(const Point3& point) const {
  const Box3 here{point, point};
  const std::vector<Face>& faces = layout_->faces();
  double size = largest_ + growth * layout_->extent().distance(here);
  for (const Feature& feature : features_) {
    const Face& face = faces[feature.face];
    const double box_distance = face.box.distance(here);
    double distance = -1;
    const auto exact_distance = [&] {
      return distance < 0 ? distance = face.distance(point) : distance;
    };
    if (feature.size + growth * box_distance < size)
      size = std::min(size, feature.size + growth * exact_distance());
    for (const Opposite& opposite : feature.opposites) {
      const auto size_for = [&](double way) {
        return opposite.size + growth * std::max(0.0, way - opposite.gap) / 2;
      };
      if (size_for(box_distance) >= size) continue;
      if (size_for(box_distance + faces[opposite.face].box.distance(here)) >= size) continue;
      size = std::min(size, size_for(exact_distance() + faces[opposite.face].distance(point)));
    }
  }
  return size;
}

}  // namespace fluxmap::fem::solid
