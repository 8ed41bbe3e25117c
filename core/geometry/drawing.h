#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/geometry/outline.h"

namespace fluxmap {

/// An outline painted over all earlier layers. Parts count from 0.
struct Layer {
  static constexpr int nothing = -1;
  /// Paints nothing, but its outline stays in the drawing.
  static constexpr int guide = -2;
  /// Lets through what lay under the last layer before it that is no hole.
  static constexpr int hole = -3;

  const Outline* outline = nullptr;
  /// What fills the outline; `nothing` erases.
  int part = nothing;
  /// Whether it is what lies outside the outline that is painted.
  bool outside = false;
};

/// What stays visible of overlapping layers, cut into pieces that meet only at their ends.
///
/// A CAD kernel could cut the layers too, but a mass is needed at every coarse evaluation, in
/// microseconds and with derivatives, and a morphing mesh needs to know how each vertex moves.
class Arrangement {
 public:
  /// A curve of a layer's outline.
  struct Source {
    int layer;
    int curve;
  };

  struct Piece {
    int from, to;     // vertices
    int left, right;  // parts; they differ, except along a guide
    Curve curve;
    /// The curves that run along the piece, the topmost last.
    std::vector<Source> sources;
  };

  /// Each of `marks` becomes a vertex. Points closer than `tolerance` are one. The outlines must
  /// outlive the drawing.
  Arrangement(std::vector<Layer> layers, const std::vector<Point>& marks, double tolerance);

  [[nodiscard]] const std::vector<Layer>& layers() const { return layers_; }
  [[nodiscard]] const std::vector<Point>& vertices() const { return vertices_; }
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  /// The vertex of each mark.
  [[nodiscard]] const std::vector<int>& marked() const { return marked_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  /// Not defined for a point on a piece.
  [[nodiscard]] int part_at(const Point& point) const;

  /// What an area is weighted with: 1, the way 2 pi x round the axis, or 1 / x.
  enum class Weight { one, circumference, inverse_radius };
  /// The weighted area of each of the first `parts` parts.
  [[nodiscard]] std::vector<Dual> sizes(int parts, Weight weight) const;

 private:
  [[nodiscard]] std::vector<Point> crossings_of(const std::vector<Source>& sources) const;
  std::vector<int> add_vertices(const std::vector<Point>& points);
  void cut_curve(Source source, const BoxTree& vertex_tree,
                 std::vector<std::vector<int>>& pieces_at);
  template <class Covers>
  [[nodiscard]] std::array<int, 2> paint(const Point& point, const Covers& covers) const;
  void find_sides(Piece& piece) const;
  void join_needless_cuts();
  void drop_unused_vertices();
  [[nodiscard]] const Curve& curve_of(Source source) const;
  [[nodiscard]] Source edge_of(int part, const Piece& piece) const;

  std::vector<Layer> layers_;
  /// Of all that each layer may paint.
  BoxTree layer_tree_;
  double tolerance_;
  std::vector<Point> vertices_;
  std::vector<Piece> pieces_;
  std::vector<int> marked_;
};

}  // namespace fluxmap
