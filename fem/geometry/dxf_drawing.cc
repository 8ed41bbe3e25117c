#include "fem/geometry/dxf_drawing.h"

#include <fmt/format.h>

#include "core/text/spelling.h"

namespace fluxmap::fem {
namespace {

// Both are fractions of the drawing's size.
constexpr double healing_fraction = 1e-5;
constexpr double widest_healed_gap = 1e-3;

/// Those that are nearest to another come first, since a gap lies between them.
std::string places_of(std::vector<Point> ends) {
  constexpr std::size_t max_named = 4;
  const auto gap_at = [all = ends](const Point& end) {
    double gap = Box::far;
    for (const Point& other : all)
      gap = norm(other - end) > 0 ? std::min(gap, norm(other - end)) : gap;
    return gap;
  };
  std::ranges::stable_sort(ends, {}, gap_at);
  std::vector<std::string> places;
  for (const Point& end : std::span(ends).first(std::min(ends.size(), max_named)))
    places.push_back(fmt::format("({:g}, {:g})", end.x, end.y));
  return fmt::format("{}{}", fmt::join(places, ", "),
                     ends.size() > max_named ? " and elsewhere" : "");
}

/// Whether the outside of one group of joined edges lies within a loop of another.
bool lies_within(const Loop& inner, const Loop& outer, const Outline& outline,
                 std::span<const Point> points) {
  const Link& link = inner.links.front();
  return std::abs(inner.area) < (1 - 1e-9) * std::abs(outer.area) &&
         std::ranges::count(outer.links, link.id, &Link::id) == 0 &&
         outline.contains(point_on_arc(points[link.from], points[link.to], link.sweep, 0.5));
}

}  // namespace

DxfDrawing::DxfDrawing(const std::filesystem::path& file, const Origin& named_at, double unit,
                       double accuracy)
    : file_(read_dxf(file, named_at, std::clamp(1e-2 * accuracy, 1e-7, 1e-4))) {
  const double scale = file_.unit > 0 ? file_.unit / unit : 1;
  if (std::abs(scale - 1) > 1e-9) {
    conversion_ = fmt::format(
        "the drawing gives {:g} m as its unit, so its lengths are multiplied by {:g}. "
        "If that is wrong, mend its $INSUNITS",
        file_.unit, scale);
  }
  Box box;
  for (auto& [name, edges] : file_.layers) {
    for (Arc& edge : edges) {
      edge = {scale * edge.from, scale * edge.to, edge.sweep};
      box.include(edge.from);
      box.include(edge.to);
    }
  }
  if (file_.layers.empty())
    throw InputError(named_at, "the drawing has no lines or arcs. Is it saved as DXF?");
  size_ = box.diagonal();
}

HealedGraph DxfDrawing::healed(std::span<const Arc> edges) const {
  return heal(edges, healing_fraction * size_, widest_healed_gap * size_);
}

std::vector<RegionPiece> DxfDrawing::take_layer(const std::string& name, const Origin& origin) {
  std::vector<std::string> names;
  for (const auto& [layer, edges] : file_.layers) names.push_back(layer);
  const auto layer = std::ranges::find(names, lower_case(name), lower_case);
  if (layer == names.end()) {
    throw InputError(origin,
                     fmt::format("the drawing has no layer '{}' with edges. Pick the area with "
                                 "inside = [x, y], or a layer with `physical`. {}",
                                 name, suggest(name, names)));
  }
  taken_layers_.insert(*layer);
  const HealedGraph graph = healed(file_.layers.at(*layer));
  if (!graph.loose_ends.empty()) {
    throw InputError(
        origin, fmt::format("the outline on the layer '{}' is open at {}. Close it there", *layer,
                            places_of(graph.loose_ends)));
  }
  std::vector<Loop> loops = find_loops(graph.points, graph.links);
  std::erase_if(loops, [](const Loop& loop) { return loop.area >= 0; });
  if (loops.empty())
    throw InputError(origin, fmt::format("the layer '{}' encloses no area", *layer));
  std::vector<Outline> outlines;
  // By loop: the smallest one round it, and whether it is a hole. The largest come first.
  std::vector<std::pair<std::size_t, bool>> nesting(loops.size());
  for (std::size_t own = 0; own < loops.size(); ++own) {
    outlines.push_back(loops[own].outline(graph.points, origin));
    for (std::size_t outer = 0; outer < own; ++outer) {
      if (lies_within(loops[own], loops[outer], outlines[outer], graph.points))
        nesting[own] = {outer, !nesting[outer].second};
    }
  }
  std::vector<RegionPiece> pieces;
  for (std::size_t own = 0; own < loops.size(); ++own) {
    if (nesting[own].second) continue;
    pieces.push_back({{outlines[own], {}}});
    for (std::size_t hole = own + 1; hole < loops.size(); ++hole) {
      if (nesting[hole] == std::pair{own, true}) pieces.push_back({{outlines[hole], {}}, true});
    }
  }
  return pieces;
}

std::vector<RegionPiece> DxfDrawing::take_area(const Point& point, const Origin& origin) {
  if (!whole_) {
    std::vector<Arc> all;
    for (const auto& [name, edges] : file_.layers)
      all.insert(all.end(), edges.begin(), edges.end());
    whole_ = healed(all);
    loops_ = find_loops(whole_->points, whole_->links);
  }
  const std::string remedy = whole_->loose_ends.empty()
                                 ? "Move the point"
                                 : fmt::format("Edges end loosely at {}; close the outline there",
                                               places_of(whole_->loose_ends));
  std::optional<std::size_t> smallest;
  for (std::size_t index = 0; index < loops_.size(); ++index) {
    if (loops_[index].area > 0 && loops_[index].outline(whole_->points, origin).contains(point))
      smallest = index;
  }
  if (!smallest)
    throw InputError(
        origin, fmt::format("({:g}, {:g}) lies in no closed area. {}", point.x, point.y, remedy));
  if (const auto [owner, is_new] = taken_areas_.try_emplace(*smallest, origin);
      owner->second.key != origin.key)
    throw InputError(origin, fmt::format("the point lies in the same area as {}. {}",
                                         owner->second.key, remedy));
  const Loop& face = loops_[*smallest];
  const Outline outline = face.outline(whole_->points, origin);
  std::vector<RegionPiece> pieces{{{outline, {}}}};
  for (const Loop& loop : loops_) {
    if (loop.area < 0 && lies_within(loop, face, outline, whole_->points))
      pieces.push_back({{loop.outline(whole_->points, origin), {}}, true});
  }
  return pieces;
}

std::vector<std::string> DxfDrawing::remarks() const {
  std::vector<std::string> remarks;
  if (!conversion_.empty()) remarks.push_back(conversion_);
  if (whole_ && !whole_->loose_ends.empty()) {
    remarks.push_back(
        fmt::format("edges end loosely at {}, and bound no area. Close them, or delete them",
                    places_of(whole_->loose_ends)));
  }
  std::vector<std::string> unused;
  for (const auto& [name, edges] : file_.layers) {
    if (!whole_ && !taken_layers_.contains(name) && lower_case(name) != "air")
      unused.push_back("'" + name + "'");
  }
  if (!unused.empty()) {
    remarks.push_back(fmt::format("no region takes the layer {}. Add one, or delete the layer",
                                  fmt::join(unused, " or ")));
  }
  return remarks;
}

}  // namespace fluxmap::fem
