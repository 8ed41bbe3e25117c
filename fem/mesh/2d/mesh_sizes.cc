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

}  // namespace

MeshSizes::MeshSizes(const Layout& layout, const SameMatter& same_matter, double accuracy)
    // Refinement keeps the first mesh's parabolic edges, so they alone decide how true an arc is.
    // Their direction is off by about step^3 / 32.
    : layout_(&layout),
      drawing_(&layout.drawing()),
      arc_step_(std::min(pi / 8, 1.5 * std::cbrt(accuracy))),
      sharp_(find_sharp_vertices(*drawing_, same_matter)),
      vertex_tree_(drawing_->vertices(), box_of_point),
      piece_tree_(drawing_->pieces(), [](const auto& piece) { return piece.curve.box(); }) {
  std::vector<double> clearances(sharp_.size(), Box::far);
  for (const Arrangement::Piece& piece : drawing_->pieces()) {
    for (const int vertex : {piece.from, piece.to})
      clearances[vertex] =
          std::min(clearances[vertex], norm(piece.curve.to() - piece.curve.from()));
  }
  for (int vertex = 0; vertex < std::ssize(sharp_); ++vertex) {
    vertex_sizes_.push_back((sharp_[vertex] ? 0.7 : 1.2) *
                            clearance_of(vertex, clearances[vertex]));
  }
}

/// The distance to the nearest other vertex or piece, which is known to be at most `bound`.
double MeshSizes::clearance_of(int vertex, double bound) const {
  const Point& point = drawing_->vertices()[vertex];
  const auto& pieces = drawing_->pieces();
  if (bound == Box::far) bound = pieces[piece_tree_.nearest(point)].curve.distance(point);
  for (const int piece : piece_tree_.touching(box_of_point(point), bound)) {
    if (!ends_at(pieces[piece], vertex) && !layout_->is_on_slideway(pieces[piece]))
      bound = std::min(bound, pieces[piece].curve.distance(point));
  }
  for (const int other : vertex_tree_.touching(box_of_point(point), bound)) {
    if (other != vertex) bound = std::min(bound, norm(drawing_->vertices()[other] - point));
  }
  return bound;
}

/// No feature asks for less than `growth` times its distance, so only the near ones are consulted.
double MeshSizes::at(const Point& point) const {
  const auto asked_by = [&](int vertex) {
    return vertex_sizes_[vertex] + growth * norm(drawing_->vertices()[vertex] - point);
  };
  double size = asked_by(vertex_tree_.nearest(point));
  for (const int vertex : vertex_tree_.touching(box_of_point(point), size / growth))
    size = std::min(size, asked_by(vertex));
  const std::vector<int> near = piece_tree_.touching(box_of_point(point), size / growth);
  if (near.empty()) return size;
  std::vector<double> distances(near.size());
  for (std::size_t index = 0; index < near.size(); ++index) {
    const Curve& curve = drawing_->pieces()[near[index]].curve;
    distances[index] = curve.distance(point);
    if (curve.is_arc())
      size = std::min(size, arc_step_ * curve.radius() + growth * distances[index]);
    // A slideway parts the cells of its gap lengthwise, and is no gap's side.
    if (layout_->is_on_slideway(drawing_->pieces()[near[index]])) distances[index] = Box::far;
  }
  const auto nearest_index = std::ranges::min_element(distances) - distances.begin();
  const Arrangement::Piece& nearest = drawing_->pieces()[near[nearest_index]];
  const double least = norm(nearest.curve.to() - nearest.curve.from()) / max_gap_cells;
  for (std::size_t index = 0; index < near.size(); ++index) {
    const Arrangement::Piece& piece = drawing_->pieces()[near[index]];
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
