#include "fem/physics/magnetostatics_3d/integrand.h"

#include "fem/mesh/3d/faces.h"
#include "fem/parallel/ranks.h"

namespace fluxmap::fem::solid {
namespace {

bool takes_part(const Functional& functional, const Domain<double>& domain, int zone) {
  if (functional.quantity->is_mechanical()) {
    if (domain.media[zone].is_magnetic || functional.copies == 0) return false;
    if (!functional.displacement.empty()) return true;
  }
  return functional.factors[zone] != 0.0;
}

/// The node with the largest |B|, and the part from whose side it is seen.
std::pair<int, int> find_peak(const Quantity& peak, const Domain<double>& domain,
                              std::span<const double> potential) {
  const Space& space = *domain.space;
  std::pair<int, int> found;
  double highest = -1;
  for (const int part : peak.regions) {
    std::vector<double> sums(space.size());
    std::vector<int> counts(space.size());
    for (const int cell : space.numbering().own_cells) {
      if (space.part(cell) != part) continue;
      const CellMap<double> map(domain, cell);
      for (int node = 0; node < cell_nodes; ++node) {
        const ShapeTable& shapes = element().nodes.at(node);
        sums[space.nodes(cell)[node]] += norm(map.flux_density(potential, map.at(shapes), shapes));
        ++counts[space.nodes(cell)[node]];
      }
    }
    sum_over_ranks(sums);
    sum_over_ranks(counts);
    for (int node = 0; node < space.size(); ++node) {
      if (counts[node] == 0 || sums[node] / counts[node] <= highest) continue;
      highest = sums[node] / counts[node];
      found = {node, part};
    }
  }
  return found;
}

void add_faces_in_gap(const ClosedGap& gap, const Domain<double>& domain, Support& support) {
  for (const int cell : domain.space->numbering().own_cells) {
    const CellMap<double> map(domain, cell);
    for (const std::vector<ShapeTable>& face : element().faces) {
      if (std::ranges::all_of(face, [&](const ShapeTable& shapes) {
            return map.at(shapes).position[gap.axis] < gap.position + gap.tolerance;
          }))
        support.patches.push_back({cell, face});
    }
  }
}

/// Whether a face of a base cell of magnetic matter is a surface of that matter on which the
/// displacement is not the matter's own.
bool is_at_contact(const Functional& functional, const Domain<double>& domain, int cell, int side) {
  const BaseMesh& mesh = *domain.space->base();
  const int twin = mesh.cells()[cell].twins.at(side);
  if (twin < 0) return false;
  const Dual& own = functional.factors[mesh.cells()[cell].zone];
  const int beyond = mesh.cells()[twin / 4].zone;
  return (!domain.media[beyond].is_magnetic || functional.factors[beyond] != own) &&
         std::ranges::any_of(face_corners(mesh.corners()[cell], side),
                             [&](int point) { return functional.displacement[point] != own; });
}

void add_faces_at_contact(const Functional& functional, const Domain<double>& domain,
                          Support& support) {
  for (const int cell : domain.space->numbering().own_cells) {
    const RefinedMesh<3>::Cell& shape = domain.space->mesh().cells()[cell];
    for (int side = 0; side < 4 && domain.medium(cell).is_magnetic; ++side) {
      // Bisection halves reference coordinates without rounding.
      const auto is_off = [&](const Point3& corner) { return barycentric(corner).at(side) != 0; };
      if (std::ranges::count_if(shape.inside, is_off) != 1 ||
          !is_at_contact(functional, domain, shape.base, side))
        continue;
      support.patches.push_back(
          {cell,
           element().faces.at(std::ranges::find_if(shape.inside, is_off) - shape.inside.begin())});
    }
  }
}

void add_faces(const Functional& functional, const Domain<double>& domain, Support& support) {
  if (functional.copies == 0 || functional.displacement.empty()) return;
  if (functional.gap) add_faces_in_gap(*functional.gap, domain, support);
  add_faces_at_contact(functional, domain, support);
}

}  // namespace

Support support_of(const Functional& functional, const Domain<double>& domain,
                   std::span<const double> potential) {
  const Space& space = *domain.space;
  const bool is_peak = functional.quantity->is_peak();
  const auto [peak_node, peak_part] =
      is_peak ? find_peak(*functional.quantity, domain, potential) : std::pair{-1, -1};
  Support support;
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    if (!takes_part(functional, domain, space.zone(cell))) continue;
    if (functional.point < 0 && !is_peak) {
      if (space.owns(cell)) support.patches.push_back({cell, element().fine_rule});
      continue;
    }
    for (int node = 0; node < cell_nodes; ++node) {
      const bool is_there =
          is_peak ? space.nodes(cell)[node] == peak_node && space.part(cell) == peak_part
                  : node < 4 && space.mesh().cells()[cell].corners[node] == functional.point;
      if (!is_there) continue;
      support.round_point.push_back({cell, {&element().nodes.at(node), 1}});
      if (space.owns(cell)) support.patches.push_back(support.round_point.back());
    }
  }
  add_faces(functional, domain, support);
  return support;
}

}  // namespace fluxmap::fem::solid
