#include "core/geometry/drawing_motion.h"

#include <algorithm>

namespace fluxmap {
namespace {

/// A vertex has to keep its distance, along `normal`, from a point that moves.
struct Guide {
  Point normal;
  MovingPoint point;
};

Dual along(const Point& direction, const MovingPoint& point) {
  return direction.x * point.x + direction.y * point.y;
}

std::vector<std::vector<Guide>> guides_by_vertex(const Arrangement& drawing,
                                                 const std::vector<MovingPoint>& marks) {
  std::vector<std::vector<Guide>> guides(drawing.vertices().size());
  for (const Arrangement::Piece& piece : drawing.pieces()) {
    for (const auto& [vertex, t] : {std::pair{piece.from, 0.0}, {piece.to, 1.0}}) {
      const Point tangent = piece.curve.tangent(t);
      for (const Arrangement::Source& source : piece.sources) {
        const Layer& layer = drawing.layers()[source.layer];
        const bool is_hidden = layer.part != piece.left && layer.part != piece.right;
        if (is_hidden && source.layer != piece.sources.back().layer) continue;
        guides[vertex].push_back({1 / norm(tangent) * left_of(tangent),
                                  layer.outline->follow(source.curve, drawing.vertices()[vertex])});
      }
    }
  }
  for (std::size_t mark = 0; mark < marks.size(); ++mark) {
    guides[drawing.marked()[mark]].push_back({{1, 0}, marks[mark]});
    guides[drawing.marked()[mark]].push_back({{0, 1}, marks[mark]});
  }
  return guides;
}

/// Follows the first guide and the one most across it. Where all are parallel, the vertex is free
/// to slide, and goes with the first.
MovingPoint follow_guides(const std::vector<Guide>& guides) {
  const Guide& first = guides.front();
  const Guide& across = *std::ranges::max_element(
      guides, {}, [&](const Guide& guide) { return std::abs(cross(first.normal, guide.normal)); });
  const double sine = cross(first.normal, across.normal);
  if (std::abs(sine) < 1e-6) return first.point;
  const Dual slide = along(across.normal, across.point - first.point) / sine;
  return {first.point.x - slide * first.normal.y, first.point.y + slide * first.normal.x};
}

bool strays(const MovingPoint& vertex, const Guide& guide) {
  const Dual gap = along(guide.normal, vertex - guide.point);
  for (int variable = 0; variable < gap.size(); ++variable) {
    const double speed = std::abs(vertex.x.dx(variable)) + std::abs(vertex.y.dx(variable)) +
                         std::abs(guide.point.x.dx(variable)) +
                         std::abs(guide.point.y.dx(variable));
    if (std::abs(gap.dx(variable)) > 1e-6 * speed + 1e-12 * norm(place_of(vertex))) return true;
  }
  return false;
}

}  // namespace

ArrangementMotion find_motion(const Arrangement& drawing, const std::vector<MovingPoint>& marks) {
  ArrangementMotion motion;
  const auto guides = guides_by_vertex(drawing, marks);
  for (std::size_t index = 0; index < guides.size(); ++index) {
    MovingPoint vertex = follow_guides(guides[index]);
    vertex.x.val() = drawing.vertices()[index].x;
    vertex.y.val() = drawing.vertices()[index].y;
    for (const Guide& guide : guides[index]) motion.topology_changes |= strays(vertex, guide);
    motion.vertices.push_back(vertex);
  }
  for (const Arrangement::Piece& piece : drawing.pieces()) {
    Dual sweep = 0.0;
    if (piece.curve.is_arc()) {
      const Arrangement::Source& source = piece.sources.front();
      const Dual radius = drawing.layers()[source.layer].outline->radius(source.curve);
      const MovingPoint chord = motion.vertices[piece.to] - motion.vertices[piece.from];
      sweep =
          std::copysign(2.0, piece.curve.sweep()) * asin(sqrt(dot(chord, chord)) / (2 * radius));
    }
    motion.sweeps.push_back(sweep);
  }
  return motion;
}

}  // namespace fluxmap
