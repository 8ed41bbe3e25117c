#include "fem/mesh/3d/tetrahedralise.h"

#include <gmsh.h>

#include <algorithm>
#include <map>

#include "fem/mesh/3d/occ_shapes.h"
#include "fem/mesh/gmsh_session.h"
#include "fem/mesh/library_lock.h"
#include "fem/mesh/simplex.h"
#include "fem/parallel/ranks.h"
#include "fem/space/3d/element.h"

namespace fluxmap::fem::solid {
namespace {

namespace occ = gmsh::model::occ;

std::pair<int, int> add_solid(const Prism& prism, const OccView& view) {
  const TopoDS_Shape shape = view.shape_of(prism);
  gmsh::vectorpair made;
  occ::importShapesNativePointer(&shape, made);
  if (made.size() != 1 || made.front().first != 3) throw SimulationError("Gmsh lost a solid");
  return made.front();
}

int add_point(const Point3& point, const OccView& view) {
  const gp_Pnt seen = view.seen(point);
  return occ::addPoint(seen.X(), seen.Y(), seen.Z());
}

/// Cuts the objects against one another. Returns, for each of Gmsh's new volumes, the objects that
/// it is a piece of.
std::map<int, std::vector<int>> fragment(const gmsh::vectorpair& objects) {
  gmsh::vectorpair pieces;
  std::vector<gmsh::vectorpair> pieces_of;
  occ::fragment({objects.front()}, {objects.begin() + 1, objects.end()}, pieces, pieces_of);
  std::map<int, std::vector<int>> owners;
  for (int object = 0; object < std::ssize(objects); ++object) {
    for (const auto& [dimension, tag] : pieces_of.at(object)) {
      if (dimension == 3 && objects[object].first == 3) owners[tag].push_back(object);
    }
  }
  return owners;
}

/// The solids that each of Gmsh's volumes lies in.
std::map<int, std::vector<int>> cut_into_zones(const Layout& layout, const OccView& view) {
  gmsh::vectorpair objects;
  for (const Solid& solid : layout.solids()) objects.push_back(add_solid(solid.prism, view));
  std::map<int, std::vector<int>> solids_at = fragment(objects);
  if (layout.marks().empty()) return solids_at;
  // OpenCASCADE fails on a point inside two solids, so the points come once nothing overlaps.
  objects.clear();
  for (const auto& [tag, solids] : solids_at) objects.emplace_back(3, tag);
  std::vector<Point3> places;
  for (const Layout::Mark& mark : layout.marks()) {
    const auto is_same = [&](const Point3& place) {
      return norm(place - mark.place) < layout.tolerance();
    };
    if (std::ranges::none_of(places, is_same))
      objects.emplace_back(0, add_point(places.emplace_back(mark.place), view));
  }
  std::map<int, std::vector<int>> marked;
  for (const auto& [tag, owners] : fragment(objects))
    marked[tag] = solids_at.at(objects[owners.front()].second);
  return marked;
}

/// Returns Gmsh's tag of each zone inside all boundaries.
std::vector<int> describe(const Layout& layout, const OccView& view, Tetrahedra& result) {
  const std::vector<Solid>& solids = layout.solids();
  const auto is_wall = [&](int solid) { return solids[solid].role == Solid::Role::wall; };
  const auto walls = std::ranges::count(solids, Solid::Role::wall, &Solid::role);
  std::vector<int> tags;
  gmsh::vectorpair outside;
  for (const auto& [tag, members] : cut_into_zones(layout, view)) {
    if (std::ranges::count_if(members, is_wall) < walls) {
      outside.emplace_back(3, tag);
      continue;
    }
    for (const int solid : members)
      result.memberships.push_back({static_cast<int>(tags.size()), solid});
    tags.push_back(tag);
  }
  occ::synchronize();
  gmsh::model::removeEntities(outside, true);
  return tags;
}

void read_tetrahedra(const std::vector<int>& tags, const OccView& view, Tetrahedra& result) {
  std::vector<std::size_t> nodes;
  std::vector<double> coordinates;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(nodes, coordinates, unused, -1, -1, false, false);
  std::map<std::size_t, Point3> places;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    places[nodes[node]] = view.to_layout(
        {coordinates[3 * node], coordinates[3 * node + 1], coordinates[3 * node + 2]});
  }
  std::map<std::size_t, int> point_of_node;
  for (int zone = 0; zone < std::ssize(tags); ++zone) {
    constexpr int tetrahedron_type = 4;
    std::vector<std::size_t> elements;
    std::vector<std::size_t> corners;
    gmsh::model::mesh::getElementsByType(tetrahedron_type, elements, corners, tags[zone]);
    if (elements.empty()) throw SimulationError("Gmsh left a hole in the mesh");
    for (std::size_t index = 0; index < corners.size(); ++index) {
      const auto [entry, is_new] = point_of_node.try_emplace(corners[index], result.points.size());
      if (is_new) result.points.push_back(places.at(corners[index]));
      if (index % 4 == 0) result.corners.emplace_back();
      result.corners.back().at(index % 4) = entry->second;
    }
    result.zones.resize(result.corners.size(), zone);
  }
}

/// Gmsh can leave a face unrefined without a word. Its long needles would stiffen the field, and
/// the estimate of the error would not see that.
void check_grading(const Tetrahedra& mesh, const MeshSizes& sizes) {
  constexpr double max_oversize = 8;
  std::vector<double> allowed;
  allowed.reserve(mesh.points.size());
  for (const Point3& point : mesh.points) allowed.push_back(max_oversize * sizes.at(point));
  for (const auto& corners : mesh.corners) {
    for (const auto& [first, second] : simplex_edges) {
      const int from = corners.at(first);
      const int to = corners.at(second);
      if (norm(mesh.points[from] - mesh.points[to]) > std::min(allowed[from], allowed[to]))
        throw SimulationError(
            "Gmsh made cells far larger than asked. Look for a sliver in the geometry");
    }
  }
}

void run_gmsh(const Layout& layout, const MeshSizes& sizes, int attempt, Tetrahedra& result) {
  constexpr double delaunay = 5;
  constexpr double mesh_adapt = 1;
  constexpr std::array<double, meshing_attempts> jitters{1e-11, 1e-10, 1e-12, 1e-11};
  const OccView view{layout.extent().centre(), layout.extent().diagonal()};
  gmsh::option::setNumber("Geometry.Tolerance", 1e-8);
  gmsh::option::setNumber("Geometry.ToleranceBoolean", layout.tolerance() / view.size / 2);
  gmsh::option::setNumber("Mesh.Algorithm", attempt % 2 == 0 ? delaunay : mesh_adapt);
  gmsh::option::setNumber("Mesh.RandomFactor", jitters.at(attempt));
  const std::vector<int> tags = describe(layout, view, result);
  const double scale = std::pow(0.85, attempt);
  gmsh::model::mesh::setSizeCallback([&sizes, view, scale](int, int, double x, double y, double z) {
    return scale * sizes.at(view.to_layout({x, y, z})) / view.size;
  });
  generate_mesh(3);
  read_tetrahedra(tags, view, result);
  check_grading(result, sizes);
}

}  // namespace

Tetrahedra tetrahedralise(const Layout& layout, const MeshSizes& sizes, int attempt) {
  Tetrahedra result;
  const auto mesh = [&] {
    run_gmsh(layout, sizes, attempt, result);
    return std::move(result);
  };
  const auto load_libraries = [] {
    const auto lock = lock_libraries();
    static_cast<void>(element());
    start_mpi();
  };
  on_first_rank([&] { result = with_gmsh(mesh, Fork::always, load_libraries); });
  broadcast(result.points);
  broadcast(result.corners);
  broadcast(result.zones);
  broadcast(result.memberships);
  return result;
}

}  // namespace fluxmap::fem::solid
