#include "fem/geometry/dxf_file.h"

#include <dxflib/dl_creationadapter.h>
#include <dxflib/dl_dxf.h>
#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <unsupported/Eigen/Splines>

#include "core/constants.h"
#include "core/text/spelling.h"
#include "core/text/text_file.h"

namespace fluxmap::fem {
namespace {

constexpr std::size_t max_edges = 20000;

/// Takes the entities from dxflib, which gives the parts of a polyline or a spline one by one.
class DxfReader : public DL_CreationAdapter {
 public:
  DxfReader(Origin origin, double arc_tolerance)
      : origin_(std::move(origin)), arc_tolerance_(arc_tolerance) {}

  DxfFile finish() {
    finish_entity();
    insert_block("", {}, "0", 0);
    return std::move(file_);
  }

  void setVariableInt(const std::string& name, int value, int /*code*/) override {
    static const std::map<int, double> units{{1, 0.0254}, {2, 0.3048},  {4, 1e-3},  {5, 1e-2},
                                             {6, 1},      {9, 2.54e-5}, {13, 1e-6}, {14, 0.1}};
    if (name == "$INSUNITS" && units.contains(value)) file_.unit = units.at(value);
  }
  void addBlock(const DL_BlockData& block) override {
    finish_entity();
    block_ = block.name;
    blocks_[block_].base = {block.bpx, block.bpy};
  }
  void endBlock() override {
    finish_entity();
    block_.clear();
  }
  void addInsert(const DL_InsertData& insert) override {
    start_entity();
    if (is_drawn_) blocks_[block_].inserts.push_back({insert, layer_, is_mirrored_});
  }
  void addLine(const DL_LineData& line) override {
    start_entity();
    is_mirrored_ = false;
    add({{line.x1, line.y1}, {line.x2, line.y2}, 0});
  }
  void addArc(const DL_ArcData& arc) override {
    start_entity();
    const double span =
        arc.angle2 - arc.angle1 - 360 * std::ceil((arc.angle2 - arc.angle1) / 360 - 1);
    const auto at = [&](double fraction) {
      const double angle = (arc.angle1 + fraction * span) * pi / 180;
      return Point{arc.cx + arc.radius * std::cos(angle), arc.cy + arc.radius * std::sin(angle)};
    };
    const int parts = span > 180 ? 2 : 1;
    for (int part = 0; part < parts; ++part)
      add({at(1.0 * part / parts), at((part + 1.0) / parts), span / parts * pi / 180});
  }
  void addCircle(const DL_CircleData& circle) override {
    addArc({circle.cx, circle.cy, 0, circle.radius, 0, 360});
  }
  void addEllipse(const DL_EllipseData& ellipse) override {
    start_entity();
    const Point major{ellipse.mx, ellipse.my};
    const Point minor =
        (std::exchange(is_mirrored_, false) ? -ellipse.ratio : ellipse.ratio) * left_of(major);
    const double last = ellipse.angle2 + (ellipse.angle2 <= ellipse.angle1 ? 2 * pi : 0);
    add_curve(ellipse.angle1, last, [&](double angle) {
      return Point{ellipse.cx, ellipse.cy} + std::cos(angle) * major + std::sin(angle) * minor;
    });
  }
  void addPolyline(const DL_PolylineData& polyline) override {
    start_entity();
    is_closed_ = (polyline.flags & 1) != 0;
  }
  void addVertex(const DL_VertexData& vertex) override { vertices_.push_back(vertex); }
  void addSpline(const DL_SplineData& spline) override {
    start_entity();
    is_mirrored_ = false;
    degree_ = static_cast<int>(spline.degree);
  }
  void addControlPoint(const DL_ControlPointData& point) override { controls_.push_back(point); }
  void addKnot(const DL_KnotData& knot) override { knots_.push_back(knot.k); }

 private:
  struct Insert {
    DL_InsertData data;
    std::string layer;
    bool is_mirrored;
  };
  struct Block {
    Point base;
    std::vector<std::pair<std::string, Arc>> arcs;
    std::vector<Insert> inserts;
  };
  /// point -> origin + point.x x + point.y y
  struct Map {
    Point origin{}, x{1, 0}, y{0, 1};

    [[nodiscard]] Point linear(const Point& point) const { return point.x * x + point.y * y; }
    Point operator()(const Point& point) const { return origin + linear(point); }
  };

  void start_entity() {
    finish_entity();
    layer_ = getAttributes().getLayer();
    is_drawn_ = !getAttributes().isInPaperSpace();
    // Seen from below, an entity's own x runs backwards.
    is_mirrored_ = getExtrusion()->getDirection()[2] < 0;
  }

  void finish_entity() {
    for (std::size_t index = 0; index + (is_closed_ ? 0 : 1) < vertices_.size(); ++index) {
      const DL_VertexData& from = vertices_[index];
      const DL_VertexData& to = vertices_[(index + 1) % vertices_.size()];
      add({{from.x, from.y}, {to.x, to.y}, 4 * std::atan(from.bulge)});
    }
    if (degree_ > 0 && is_drawn_) add_spline();
    vertices_.clear();
    controls_.clear();
    knots_.clear();
    degree_ = 0;
  }

  void add_spline() {
    const auto count = std::ssize(controls_);
    if (count <= degree_ || std::ssize(knots_) != count + degree_ + 1 ||
        !std::ranges::is_sorted(knots_)) {
      throw InputError(origin_,
                       fmt::format("a spline on the layer '{}' has no control points that fit its "
                                   "knots. Save it as a polyline",
                                   layer_));
    }
    using Nurbs = Eigen::Spline<double, 3>;
    Nurbs::ControlPointVectorType weighted(3, count);
    for (int index = 0; index < count; ++index) {
      const DL_ControlPointData& point = controls_[index];
      weighted.col(index) << point.w * point.x, point.w * point.y, point.w;
    }
    const Nurbs spline(Eigen::Map<const Nurbs::KnotVectorType>(knots_.data(), std::ssize(knots_)),
                       weighted);
    for (auto span = degree_; span < count; ++span) {
      if (knots_[span] == knots_[span + 1]) continue;
      add_curve(knots_[span], knots_[span + 1], [&](double parameter) {
        const Nurbs::PointType point =
            spline(std::min(parameter, std::nextafter(knots_[span + 1], knots_[span])));
        return Point{point[0] / point[2], point[1] / point[2]};
      });
    }
  }

  template <class Function>
  void add_curve(double first, double last, const Function& point_at) {
    const auto sample = [&](int steps) {
      std::vector<Point> points;
      for (int step = 0; step <= steps; ++step)
        points.push_back(point_at(std::lerp(first, last, 1.0 * step / steps)));
      return points;
    };
    for (const Arc& arc : fit_arcs(sample, arc_tolerance_, file_.outline_error)) add(arc);
  }

  void add(Arc arc) {
    if (!std::isfinite(norm(arc.from) + norm(arc.to) + arc.sweep) || std::abs(arc.sweep) > 2 * pi)
      throw InputError(
          origin_,
          fmt::format("an edge on the layer '{}' has no finite place. Save the drawing again",
                      layer_));
    if (!is_drawn_ || norm(arc.to - arc.from) == 0) return;
    if (is_mirrored_) arc = {{-arc.from.x, arc.from.y}, {-arc.to.x, arc.to.y}, -arc.sweep};
    if (std::abs(arc.sweep) < 1e-6) arc.sweep = 0;
    const int parts =
        std::max(1, static_cast<int>(std::ceil(std::abs(arc.sweep) / (pi / 2) - 1e-6)));
    const auto at = [&](int part) {
      return point_on_arc(arc.from, arc.to, arc.sweep, 1.0 * part / parts);
    };
    for (int part = 0; part < parts; ++part)
      blocks_[block_].arcs.emplace_back(layer_, Arc{at(part), at(part + 1), arc.sweep / parts});
  }

  /// What a block has on the layer 0 goes to the layer that it is inserted on.
  void insert_block(const std::string& name, const Map& map, const std::string& layer, int depth) {
    const Block& block = blocks_[name];
    edges_ += block.arcs.size() + 1;
    if (depth > 20 || edges_ > max_edges)
      throw InputError(
          origin_,
          fmt::format("a drawing may have {} edges at most. Delete what is no outline", max_edges));
    for (const auto& [own_layer, arc] : block.arcs) {
      if (arc.sweep != 0 && std::abs(norm(map.x) / norm(map.y) - 1) > 1e-9)
        throw InputError(
            origin_, fmt::format("the block '{}' is stretched, and has arcs. Explode it", name));
      file_.layers[own_layer == "0" ? layer : own_layer].push_back(
          {map(arc.from - block.base), map(arc.to - block.base),
           cross(map.x, map.y) > 0 ? arc.sweep : -arc.sweep});
    }
    for (const auto& [data, own_layer, is_mirrored] : block.inserts) {
      const Map plane{{}, {is_mirrored ? -1.0 : 1.0, 0}};
      const Point turn{std::cos(data.angle * pi / 180), std::sin(data.angle * pi / 180)};
      const auto columns = std::max(1L, static_cast<long>(data.cols));
      for (long copy = 0; copy < columns * std::max(1, data.rows); ++copy) {
        const auto [row, column] = std::div(copy, columns);
        const Point place = Point{data.ipx, data.ipy} +
                            static_cast<double>(column) * data.colSp * turn +
                            static_cast<double>(row) * data.rowSp * left_of(turn);
        insert_block(data.name,
                     {map(plane(place) - block.base), map.linear(plane(data.sx * turn)),
                      map.linear(plane(data.sy * left_of(turn)))},
                     own_layer == "0" ? layer : own_layer, depth + 1);
      }
    }
  }

  Origin origin_;
  double arc_tolerance_;
  DxfFile file_;
  /// The model space is the one without a name.
  std::map<std::string, Block> blocks_;
  std::size_t edges_ = 0;
  /// Of the entity that is being read.
  std::string block_, layer_;
  bool is_drawn_ = true, is_mirrored_ = false, is_closed_ = false;
  int degree_ = 0;
  std::vector<DL_VertexData> vertices_;
  std::vector<DL_ControlPointData> controls_;
  std::vector<double> knots_;
};

/// dxflib reads lines of a fixed length, and allocates whatever a count asks for.
std::string checked_text(const std::string& text, const Origin& origin) {
  constexpr std::size_t longest_line = 1000;
  std::istringstream lines(text);
  std::string result;
  std::string entity;
  int number = -1;
  for (std::string code, value; std::getline(lines, code) && std::getline(lines, value);) {
    number += 2;
    code = trimmed(code);
    value = trimmed(value).substr(0, longest_line);
    if (code == "0") entity = value;
    const bool is_count = (entity == "LWPOLYLINE" && code == "90") ||
                          (entity == "SPLINE" && (code == "72" || code == "73" || code == "74"));
    if (code.empty() || code.size() > 4 ||
        code.find_first_not_of("-0123456789") != std::string::npos ||
        (is_count &&
         !(std::abs(std::strtod(value.c_str(), nullptr) - max_edges / 2.0) <= max_edges / 2.0)))
      throw InputError({origin.file, number},
                       "this is no group of a DXF file. Save the drawing as ASCII DXF");
    // These bound no area.
    if (entity != "HATCH" && entity != "LEADER") result += fmt::format("{}\n{}\n", code, value);
    if (entity == "EOF") return result;
  }
  throw InputError({origin.file, number + 2},
                   "the drawing ends without its EOF. Save it again, as ASCII DXF");
}

}  // namespace

DxfFile read_dxf(const std::filesystem::path& file, const Origin& named_at, double arc_tolerance) {
  const Origin origin{file};
  if (std::string head(18, ' ');
      std::ifstream(file).read(head.data(), 18) && head == "AutoCAD Binary DXF")
    throw InputError(origin, "binary DXF cannot be read. Save the drawing as ASCII DXF");
  std::istringstream text(checked_text(read_text_file(file, named_at), origin));
  DxfReader reader(origin, arc_tolerance);
  DL_Dxf().in(text, &reader);
  return reader.finish();
}

}  // namespace fluxmap::fem
