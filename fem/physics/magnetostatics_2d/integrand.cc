#include "fem/physics/magnetostatics_2d/integrand.h"

namespace fluxmap::fem::plane {
namespace {

bool takes_part(const Functional& functional, const Domain<double>& domain, int cell) {
  const int part = domain.part(cell);
  if (functional.is_mechanical()) {
    if (domain.media[part].is_magnetic || functional.copies == 0) return false;
    if (!functional.displacement.empty()) {
      const Space& space = *domain.space;
      const CellNodes& points = space.base()->cells()[space.mesh().cells()[cell].base].nodes;
      return std::any_of(points.begin(), points.begin() + 3, [&](int point) {
        return std::abs(functional.displacement[point] - functional.factors[part].val()) > 1e-12;
      });
    }
  }
  return functional.factors[part] != 0.0 || functional.factors[part].size() > 0;
}

/// The node with the largest |B|, and the part from whose side it is seen.
std::pair<int, int> find_peak(const Functional& functional, const Domain<double>& domain,
                              const FieldStrength& strength) {
  const Space& space = *domain.space;
  std::pair<int, int> peak;
  double highest = -1;
  for (int part = 0; part < std::ssize(domain.media); ++part) {
    if (functional.factors[part] == 0.0) continue;
    std::vector<double> sums(space.size());
    std::vector<int> counts(space.size());
    for (int cell = 0; cell < space.cell_count(); ++cell) {
      for (int node = 0; node < cell_nodes && domain.part(cell) == part; ++node) {
        const ShapeTable& shapes = element().nodes.at(node);
        sums[space.nodes(cell)[node]] += strength(cell, shapes);
        ++counts[space.nodes(cell)[node]];
      }
    }
    for (int node = 0; node < space.size(); ++node) {
      if (counts[node] == 0 || sums[node] / counts[node] <= highest) continue;
      highest = sums[node] / counts[node];
      peak = {node, part};
    }
  }
  return peak;
}

void add_edges_in_gap(const ClosedGap& gap, const Domain<double>& domain, Support& support) {
  for (int cell = 0; cell < domain.space->cell_count(); ++cell) {
    const auto is_in_gap = [&](int node) {
      const Point& place = domain.nodes[domain.space->nodes(cell)[node]];
      return (gap.axis == 0 ? place.x : place.y) < gap.position + gap.tolerance;
    };
    for (int edge = 0; edge < 3; ++edge) {
      if (is_in_gap(edge) && is_in_gap((edge + 1) % 3) && is_in_gap(3 + edge))
        support.patches.push_back({cell, element().edges.at(edge)});
    }
  }
}

/// Those of magnetic matter on which the displacement is not that of the matter itself.
void add_edges_at_contact(const Functional& functional, const Domain<double>& domain,
                          Support& support) {
  const Space& space = *domain.space;
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    if (!domain.medium(cell).is_magnetic) continue;
    const RefinedMesh<2>::Cell& shape = space.mesh().cells()[cell];
    const BaseMesh::Cell& base = space.base()->cells()[shape.base];
    const auto slips = [&](int corner) {
      return functional.displacement[base.nodes.at(corner % 3)] !=
             functional.factors[domain.part(cell)];
    };
    for (int side = 0; side < 3; ++side) {
      const int piece = base.pieces.at(side);
      if (piece < 0 || !functional.surfaces[piece] || !(slips(side) || slips(side + 1))) continue;
      if (const auto edge = edge_on_side(shape, side))
        support.patches.push_back({cell, element().edges.at(*edge)});
    }
  }
}

}  // namespace

Support support_of(const Functional& functional, const Domain<double>& domain,
                   const FieldStrength& strength) {
  const Space& space = *domain.space;
  Support support;
  int peak_part = -1;
  if (functional.is_peak())
    std::tie(support.node, peak_part) = find_peak(functional, domain, strength);
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    if (!takes_part(functional, domain, cell)) continue;
    if (functional.vertex < 0 && !functional.is_peak()) {
      support.patches.push_back({cell, element().quadrature});
      continue;
    }
    for (int node = 0; node < cell_nodes; ++node) {
      const bool is_there =
          functional.is_peak()
              ? space.nodes(cell)[node] == support.node && domain.part(cell) == peak_part
              : node < 3 && space.mesh().cells()[cell].corners[node] == functional.vertex;
      if (!is_there) continue;
      support.node = space.nodes(cell)[node];
      support.patches.push_back({cell, {&element().nodes.at(node), 1}});
    }
  }
  if (functional.copies == 0 || functional.displacement.empty()) return support;
  if (functional.gap) add_edges_in_gap(*functional.gap, domain, support);
  add_edges_at_contact(functional, domain, support);
  return support;
}

void find_overshoots(const Functional& functional, const Domain<double>& domain,
                     const FieldStrength& bound, ErrorEstimate& result) {
  result.overshoots.resize(domain.space->cell_count());
  for (int cell = 0; cell < domain.space->cell_count(); ++cell) {
    if (functional.factors[domain.part(cell)] == 0.0) continue;
    for (const ShapeTable& shapes : element().nodes)
      result.overshoots[cell] =
          std::max(result.overshoots[cell], bound(cell, shapes) - result.estimate.value);
  }
  result.estimate.error = std::max(result.estimate.error, std::ranges::max(result.overshoots));
}

}  // namespace fluxmap::fem::plane
