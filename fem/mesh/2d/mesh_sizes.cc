#include "fem/mesh/2d/mesh_sizes.h"
#include "core/constants.h"

#include <algorithm>

namespace fluxmap::fem::plane {
namespace {

constexpr double growth = 0.9;         // of the size with the distance from a feature
constexpr double cells_along_gap = 3;  // a cell's length in gap widths
constexpr double max_gap_cells = 500;  // along one piece

std::vector<bool> find_sharp_vertices(const Arrangement& drawing, const SameMatter& same_matter) {
  std::vector<std::vector<Point>> interfaces(drawing.vertices().size());
  std::vector<std::vector<Point>> walls(drawing.vertices().size());
  for (const Arrangement::Piece& piece : drawing.pieces()) {
    const bool is_wall = piece.left == Layer::nothing || piece.right == Layer::nothing;
    if (!is_wall && same_matter(piece.left, piece.right)) continue;
    for (const auto& [vertex, t] : {std::pair{piece.from, 0.0}, {piece.to, 1.0}}) {
      const Point tangent = piece.curve.tangent(t);
      (is_wall ? walls : interfaces)[vertex].push_back((1 - 2 * t) / norm(tangent) * tangent);
    }
  }
  std::vector<bool> sharp(interfaces.size());
  for (std::size_t vertex = 0; vertex < sharp.size(); ++vertex) {
    const auto& leaving = interfaces[vertex];
    if (leaving.size() == 1 && !walls[vertex].empty()) {
      sharp[vertex] = std::abs(dot(leaving[0], walls[vertex][0])) > 1e-3;
    } else if (!leaving.empty()) {
      sharp[vertex] = leaving.size() != 2 || norm(leaving[0] + leaving[1]) > 1e-3;
    }
  }
  return sharp;
}

bool ends_at(const Arrangement::Piece& piece, int vertex) {
  return piece.from == vertex || piece.to == vertex;
}

double clearance_of(const Arrangement& drawing, int vertex) {
  const Point& point = drawing.vertices()[vertex];
  double clearance = Box::far;
  for (const Arrangement::Piece& piece : drawing.pieces()) {
    if (!ends_at(piece, vertex)) clearance = std::min(clearance, piece.curve.distance(point));
  }
  for (int other = 0; other < std::ssize(drawing.vertices()); ++other) {
    if (other != vertex) clearance = std::min(clearance, norm(drawing.vertices()[other] - point));
  }
  return clearance;
}

}  // namespace

MeshSizes::MeshSizes(const Arrangement& drawing, const SameMatter& same_matter, double accuracy)
    // Refinement keeps the first mesh's parabolic edges, so they alone decide how true an arc is.
    // Their direction is off by about step^3 / 32.
    : drawing_(&drawing),
      arc_step_(std::min(pi / 8, 1.5 * std::cbrt(accuracy))),
      sharp_(find_sharp_vertices(drawing, same_matter)) {
  for (int vertex = 0; vertex < std::ssize(sharp_); ++vertex) {
    vertex_sizes_.push_back((sharp_[vertex] ? 0.7 : 1.2) * clearance_of(drawing, vertex));
  }
}

double MeshSizes::at(const Point& point) const {
  double size = Box::far;
  for (std::size_t vertex = 0; vertex < vertex_sizes_.size(); ++vertex) {
    size =
        std::min(size, vertex_sizes_[vertex] + growth * norm(drawing_->vertices()[vertex] - point));
  }
  const auto& pieces = drawing_->pieces();
  std::vector<double> distances(pieces.size());
  for (std::size_t index = 0; index < pieces.size(); ++index) {
    const Curve& curve = pieces[index].curve;
    distances[index] = curve.distance(point);
    if (curve.is_arc())
      size = std::min(size, arc_step_ * curve.radius() + growth * distances[index]);
  }
  const auto nearest_index = std::ranges::min_element(distances) - distances.begin();
  const Arrangement::Piece& nearest = pieces[nearest_index];
  const double least = norm(nearest.curve.to() - nearest.curve.from()) / max_gap_cells;
  for (std::size_t index = 0; index < pieces.size(); ++index) {
    const Arrangement::Piece& piece = pieces[index];
    if (ends_at(piece, nearest.from) || ends_at(piece, nearest.to)) continue;
    const double width = distances[index] + distances[nearest_index];
    double along = std::max(cells_along_gap * width, least);
    // An arc's chord must stay well clear of the gap's other side.
    for (const Curve* side : {&piece.curve, &nearest.curve}) {
      if (side->is_arc()) along = std::min(along, std::sqrt(width * side->radius()));
    }
    size = std::min(size, std::max(along, width));
  }
  return size;
}

}  // namespace fluxmap::fem::plane
