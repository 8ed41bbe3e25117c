#include "fem/mesh/2d/divide_pieces.h"

#include <algorithm>

namespace fluxmap::fem::plane {
namespace {

/// The places between 0 and 1 that part a curve into equal shares of the integral of 1 / size.
template <class Size>
std::vector<double> equidistribute(double length, const Size& size_at) {
  constexpr double samples_in_an_edge = 4;
  std::vector<double> places{0};
  std::vector<double> counts{0};
  for (double size = size_at(0); places.back() < 1;) {
    double step = std::min({size / length / samples_in_an_edge, 0.5, 1 - places.back()});
    double next = size_at(places.back() + step);
    // A gap's size can fall faster than any other.
    while (next < size / 2 && step * length > next) next = size_at(places.back() + (step /= 2));
    counts.push_back(counts.back() + 2 * step * length / (size + next));
    places.push_back(step == 1 - places.back() ? 1 : places.back() + step);
    size = next;
  }
  const auto edges = static_cast<int>(std::ceil(counts.back() - 1e-6));
  std::vector<double> cuts;
  for (int cut = 1; cut < edges; ++cut) {
    const double count = counts.back() * cut / edges;
    const auto after = std::ranges::upper_bound(counts, count) - counts.begin();
    cuts.push_back(std::lerp(places[after - 1], places[after],
                             (count - counts[after - 1]) / (counts[after] - counts[after - 1])));
  }
  return cuts;
}

}  // namespace

Triangles divide_pieces(const Layout& layout, const MeshSizes& sizes, double scale) {
  const auto& pieces = layout.drawing().pieces();
  std::vector<const PeriodicPair*> seams(pieces.size());
  for (const PeriodicPair& seam : layout.periodic_pairs())
    seams[seam.first] = seams[seam.second] = &seam;
  Triangles mesh{layout.drawing().vertices(), {}, {}, {}};
  std::vector<std::vector<double>> cuts(pieces.size());
  for (int index = 0; index < std::ssize(pieces); ++index) {
    const Curve& curve = pieces[index].curve;
    const PeriodicPair* seam = seams[index];
    if (seam == nullptr || seam->first == index) {
      cuts[index] = equidistribute(norm(curve.tangent(0)), [&](double t) {
        const double size = sizes.at(curve.at(t));
        return scale * (seam == nullptr ? size : std::min(size, sizes.at(seam->map(curve.at(t)))));
      });
    } else {
      for (const double t : cuts[seam->first]) cuts[index].push_back(seam->is_reversed ? 1 - t : t);
      std::ranges::sort(cuts[index]);
    }
    std::vector<int>& points = mesh.along_piece.emplace_back(1, pieces[index].from);
    for (const double t : cuts[index]) {
      points.push_back(static_cast<int>(mesh.points.size()));
      mesh.points.push_back(curve.at(t));
    }
    points.push_back(pieces[index].to);
  }
  for (const PeriodicPair& seam : layout.periodic_pairs()) {
    const std::vector<int>& first = mesh.along_piece[seam.first];
    std::vector<int> second = mesh.along_piece[seam.second];
    if (seam.is_reversed) std::ranges::reverse(second);
    for (std::size_t step = 1; step < first.size(); ++step)
      mesh.twins.push_back({{first[step - 1], first[step]}, {second[step - 1], second[step]}});
  }
  return mesh;
}

}  // namespace fluxmap::fem::plane
