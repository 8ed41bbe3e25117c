#include "fem/mesh/3d/morpher.h"

#include <algorithm>
#include <functional>
#include <numeric>

namespace fluxmap::fem::solid {
namespace {

/// The faces of the layout that a triangle lies in.
std::vector<int> faces_under(const Layout& layout, const std::array<Point3, 3>& corners) {
  const Point3 normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
  const Point3 centre = 1.0 / 3 * (corners[0] + corners[1] + corners[2]);
  std::vector<int> found;
  for (int index = 0; index < std::ssize(layout.faces()); ++index) {
    const auto lies_in = [&](const Point3& corner) { return layout.lies_in(index, corner); };
    if (std::ranges::all_of(corners, lies_in) &&
        std::abs(dot(layout.surfaces()[index].normal_at(centre), normal)) > 0.1 * norm(normal))
      found.push_back(index);
  }
  // A triangle of a flat face may have all its corners on the rim of a cone or a sphere.
  const auto is_flat = [&](int face) {
    return layout.faces()[face].radius > 1e6 * layout.extent().diagonal();
  };
  if (std::ranges::any_of(found, is_flat)) std::erase_if(found, std::not_fn(is_flat));
  return found;
}

/// Where two sides of a solid meet, even if smoothly, a node keeps to the edge between them.
void add_seams(const Layout& layout, const std::array<Point3, 2>& ends,
               std::vector<int>& surfaces) {
  std::vector<int> seams;
  for (const int index : surfaces) {
    if (index >= std::ssize(layout.faces())) continue;
    for (const Face::Seam& seam : layout.faces()[index].seams) {
      const auto passes_here = [&](int own) {
        const Surface& surface = layout.surfaces()[own];
        return std::ranges::all_of(ends, [&](const Point3& end) {
          return std::abs(surface.offset_of(widen<Dual>(end)).distance.val()) <
                 4 * layout.tolerance() + surface.slack();
        });
      };
      if (std::ranges::count(surfaces, seam.other_face) > 0 &&
          std::ranges::all_of(seam.surfaces, passes_here))
        seams.insert(seams.end(), seam.surfaces.begin(), seam.surfaces.end());
    }
  }
  surfaces.insert(surfaces.begin(), seams.begin(), seams.end());
}

/// The shifts of all points since the mesh was made, and their velocities, as a HarmonicExtension
/// takes them.
class MotionFields {
 public:
  MotionFields(const std::vector<Point3>& points, int variables)
      : points_(&points), variables_(variables), fields_(3 * points.size() * (variables + 1)) {}

  std::span<double> all() { return fields_; }

  [[nodiscard]] MovingPoint3 at(int point) const {
    MovingPoint3 result;
    for (int axis = 0; axis < 3; ++axis) {
      result[axis] = Dual(variables_, (*points_)[point][axis] + fields_[index(point, axis, 0)]);
      for (int variable = 0; variable < variables_; ++variable)
        result[axis].fastAccessDx(variable) = fields_[index(point, axis, variable + 1)];
    }
    return result;
  }

  void set(int point, const MovingPoint3& place) {
    for (int axis = 0; axis < 3; ++axis) {
      fields_[index(point, axis, 0)] = place[axis].val() - (*points_)[point][axis];
      for (int variable = 0; variable < variables_; ++variable)
        fields_[index(point, axis, variable + 1)] = place[axis].dx(variable);
    }
  }

  /// Field 0 gives the places, and the others the velocities.
  [[nodiscard]] std::vector<Point3> vectors(int field) const {
    std::vector<Point3> result = field == 0 ? *points_ : std::vector<Point3>(points_->size());
    for (int point = 0; point < std::ssize(result); ++point) {
      for (int axis = 0; axis < 3; ++axis)
        result[point][axis] += fields_[index(point, axis, field)];
    }
    return result;
  }

 private:
  [[nodiscard]] std::size_t index(int point, int axis, int field) const {
    return (3 * field + axis) * points_->size() + point;
  }

  const std::vector<Point3>* points_;
  int variables_;
  std::vector<double> fields_;
};

Point3 velocity_of(const MovingPoint3& point, int variable) {
  return {point.x.dx(variable), point.y.dx(variable), point.z.dx(variable)};
}

}  // namespace

Morpher::Morpher(const Layout& layout, const std::vector<Point3>& points,
                 const std::vector<Corners>& cells, const std::map<std::pair<int, int>, int>& edges,
                 const std::vector<std::array<int, 3>>& triangles, std::span<const int> marked)
    : points_(points), edges_(edges.size()) {
  for (const auto& [ends, edge] : edges) edges_[edge] = ends;
  const int count = static_cast<int>(points.size());
  std::vector<std::vector<int>> surfaces(count + edges.size());
  for (const auto& [first, second, third] : triangles) {
    const std::vector<int> faces =
        faces_under(layout, {points[first], points[second], points[third]});
    if (faces.empty()) throw SimulationError("Gmsh's mesh does not follow the faces");
    for (const auto& [from, to] : {std::pair{first, second}, {second, third}, {third, first}}) {
      for (const int node : {from, count + edges.at(std::minmax(from, to))})
        surfaces[node].insert(surfaces[node].end(), faces.begin(), faces.end());
    }
  }
  for (std::size_t mark = 0; mark < marked.size(); ++mark) {
    for (int axis = 0; axis < 3; ++axis)
      surfaces[marked[mark]].push_back(layout.marks()[mark].planes + axis);
  }
  for (int point = 0; point < count; ++point)
    guides_.push_back(rank_guides(layout, {points[point], points[point]}, surfaces[point]));
  std::vector<std::array<int, 2>> lines;
  for (int edge = 0; edge < std::ssize(edges_); ++edge) {
    const auto [from, to] = edges_[edge];
    Guides guides = rank_guides(layout, {points[from], points[to]}, surfaces[count + edge]);
    if (guides.rank >= 2) lines.push_back({from, to});
    if (std::any_of(guides.surfaces.begin(), guides.surfaces.begin() + guides.rank,
                    [&](int surface) { return layout.surfaces()[surface].is_curved(); }))
      bent_middles_.emplace(count + edge, std::move(guides));
  }
  add_stage(lines);
  add_stage(triangles);
  add_stage(cells);
}

Morpher::Guides Morpher::rank_guides(const Layout& layout, const std::array<Point3, 2>& ends,
                                     std::vector<int> surfaces) {
  std::ranges::sort(surfaces);
  surfaces.erase(std::unique(surfaces.begin(), surfaces.end()), surfaces.end());
  add_seams(layout, ends, surfaces);
  const Point3 place = 0.5 * (ends[0] + ends[1]);
  std::vector<Point3> normals;
  normals.reserve(surfaces.size());
  for (const int surface : surfaces) normals.push_back(layout.surfaces()[surface].normal_at(place));
  int rank = 0;
  for (; rank < std::min<int>(3, surfaces.size()); ++rank) {
    // The first that crosses the chosen ones steeply, and else the steepest.
    const auto best = std::max_element(normals.begin() + rank, normals.end(),
                                       [](const Point3& a, const Point3& b) {
                                         return std::min(norm(a), 0.7) < std::min(norm(b), 0.7);
                                       });
    if (norm(*best) < 1e-3) break;
    std::swap(surfaces[rank], surfaces[best - normals.begin()]);
    std::swap(normals[rank], *best);
    const Point3 chosen = 1 / norm(normals[rank]) * normals[rank];
    for (Point3& normal : normals) normal += -dot(normal, chosen) * chosen;
  }
  return {std::move(surfaces), rank};
}

template <std::size_t corner_count>
void Morpher::add_stage(const std::vector<std::array<int, corner_count>>& cells) {
  constexpr int rank = 4 - corner_count;
  std::vector<int> group(points_.size());
  std::iota(group.begin(), group.end(), 0);
  const auto root_of = [&](int point) {
    while (group[point] != point) point = group[point] = group[group[point]];
    return point;
  };
  for (const auto& corners : cells) {
    for (const int corner : corners) group[root_of(corner)] = root_of(corners[0]);
  }
  std::vector<bool> given(points_.size());
  std::vector<bool> is_held(points_.size());
  for (int point = 0; point < std::ssize(points_); ++point) {
    if (guides_[point].rank != rank) given[point] = is_held[root_of(point)] = true;
  }
  // A closed line that nothing crosses still needs one point to start from.
  for (int point = 0; point < std::ssize(points_); ++point) {
    if (!is_held[root_of(point)]) given[point] = is_held[root_of(point)] = true;
  }
  stages_.at(rank).emplace(points_, cells, std::move(given));
}

bool Morpher::project_to_geometry(const Layout& layout, const Guides& guides, MovingPoint3& point,
                                  bool& topology_changes) {
  const auto surface = [&](int index) -> const Surface& {
    return layout.surfaces()[guides.surfaces[index]];
  };
  for (int step = 0, steps = 1; step < steps; ++step) {
    std::array<MovingPoint3, 3> ways;
    for (int index = 0; index < guides.rank; ++index) {
      if (surface(index).is_curved()) steps = guides.rank == 1 ? 1 : 5;
      const auto [distance, normal] = surface(index).offset_of(point);
      MovingPoint3& way = ways.at(index) = normal;
      for (int earlier = 0; earlier < index; ++earlier) {
        const MovingPoint3& taken = ways.at(earlier);
        way = way - Dual(dot(way, taken) / dot(taken, taken)) * taken;
      }
      point = point - Dual(distance / dot(way, normal)) * way;
    }
  }
  for (int index = 0; index < std::ssize(guides.surfaces); ++index) {
    const Dual gap = surface(index).offset_of(point).distance;
    if (!(std::abs(gap.val()) < 4 * layout.tolerance() + surface(index).slack())) return false;
    for (int variable = 0; variable < gap.size(); ++variable) {
      const double speed =
          norm(velocity_of(point, variable)) + norm(velocity_of(surface(index).origin, variable));
      topology_changes |= std::abs(gap.dx(variable)) > 1e-5 * speed + 1e-6 * layout.tolerance();
    }
  }
  return true;
}

std::optional<Placement> Morpher::place(const Layout& layout, int variables) const {
  MotionFields motion(points_, variables);
  Placement placement;
  for (int rank = 3; rank >= 0; --rank) {
    if (rank < 3) stages_.at(rank)->fill(motion.all());
    for (int point = 0; rank > 0 && point < std::ssize(points_); ++point) {
      if (guides_[point].rank != rank) continue;
      MovingPoint3 moved = motion.at(point);
      if (!project_to_geometry(layout, guides_[point], moved, placement.topology_changes))
        return std::nullopt;
      motion.set(point, moved);
    }
  }
  const auto with_middles = [&](std::vector<Point3> nodes) {
    for (const auto& [from, to] : edges_) nodes.push_back(0.5 * (nodes[from] + nodes[to]));
    return nodes;
  };
  placement.nodes = with_middles(motion.vectors(0));
  for (int variable = 0; variable < variables; ++variable)
    placement.velocities.push_back(with_middles(motion.vectors(variable + 1)));
  for (const auto& [node, guides] : bent_middles_) {
    const auto [from, to] = edges_[node - points_.size()];
    MovingPoint3 middle = Dual(0.5) * (motion.at(from) + motion.at(to));
    if (!project_to_geometry(layout, guides, middle, placement.topology_changes))
      return std::nullopt;
    placement.nodes[node] = place_of(middle);
    for (int variable = 0; variable < variables; ++variable)
      placement.velocities[variable][node] = velocity_of(middle, variable);
  }
  return placement;
}

}  // namespace fluxmap::fem::solid
