#include "fem/output/field_picture.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/container/static_vector.hpp>
#include <map>

#include "core/plot/contour_chains.h"
#include "core/system/parallel.h"
#include "core/text/text_file.h"
#include "fem/geometry/device_picture.h"

namespace fluxmap::fem {
namespace {

/// From pale to dark, so that black lines show on all.
constexpr std::array<std::string_view, 9> shades{"#ffffff", "#fff5c4", "#fee391",
                                                 "#fec44f", "#fe9929", "#f2701d",
                                                 "#d94f1e", "#b5342e", "#8c2044"};
constexpr int flux_lines = 20;
/// The least that shows, as a fraction of the picture's diagonal.
constexpr double picture_resolution = 5e-4;

struct Sample {
  Point place;
  /// |B|, and its part in the picture's plane.
  double strength;
  Point direction;
  double flux;

  [[nodiscard]] Sample towards(const Sample& other, double fraction) const {
    return {place + fraction * (other.place - place), std::lerp(strength, other.strength, fraction),
            direction + fraction * (other.direction - direction),
            std::lerp(flux, other.flux, fraction)};
  }
};

/// A convex piece of the picture, over which the field is taken to be linear.
struct Tile {
  int region;
  boost::container::static_vector<Sample, 4> corners;
};

template <int dimension>
Sample sample_of(const CellField<dimension>& cell, int node, int normal) {
  return {across(cell.positions.at(node), normal), norm(cell.flux_density.at(node)),
          across(cell.flux_density.at(node), normal), cell.potential.at(node)};
}

std::vector<Tile> tiles_of(const std::vector<CellField<2>>& cells, int normal, double /*level*/) {
  std::vector<Tile> tiles;
  tiles.reserve(4 * cells.size());
  for (const CellField<2>& cell : cells) {
    for (const auto& nodes : {std::array{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}}) {
      Tile& tile = tiles.emplace_back(Tile{cell.region, {}});
      for (const int node : nodes) tile.corners.push_back(sample_of(cell, node, normal));
    }
  }
  return tiles;
}

std::vector<Tile> tiles_of(const std::vector<CellField<3>>& cells, int normal, double level) {
  std::vector<Tile> tiles;
  for (const CellField<3>& cell : cells) {
    Tile tile{cell.region, {}};
    Point centre;
    for (const auto& [from, to] : simplex_edges) {
      const double first = cell.positions.at(from)[normal] - level;
      const double second = cell.positions.at(to)[normal] - level;
      if ((first < 0) == (second < 0)) continue;
      centre +=
          tile.corners
              .emplace_back(sample_of(cell, from, normal)
                                .towards(sample_of(cell, to, normal), first / (first - second)))
              .place;
    }
    if (tile.corners.empty()) continue;
    centre = 1.0 / static_cast<double>(tile.corners.size()) * centre;
    // With sort, GCC 12 warns falsely of an index beyond the four corners.
    std::ranges::stable_sort(tile.corners, {}, [&](const Sample& corner) {
      return std::atan2(corner.place.y - centre.y, corner.place.x - centre.x);
    });
    tiles.push_back(std::move(tile));
  }
  return tiles;
}

/// The part of a tile where a value is at least `level`, and the points where it equals it, with
/// that part to their left.
std::pair<std::vector<Point>, std::vector<Point>> cut(const Tile& tile, double Sample::*value,
                                                      double level) {
  std::vector<Point> above;
  std::vector<Point> crossings;
  for (std::size_t index = 0; index < tile.corners.size(); ++index) {
    const Sample& from = tile.corners[index];
    const Sample& to = tile.corners[(index + 1) % tile.corners.size()];
    if (from.*value >= level) above.push_back(from.place);
    if ((from.*value >= level) == (to.*value >= level)) continue;
    above.push_back(from.towards(to, (level - from.*value) / (to.*value - from.*value)).place);
    crossings.insert(from.*value >= level ? crossings.begin() : crossings.end(), above.back());
  }
  return {above, crossings};
}

void add_part_above(const Tile& tile, double strength, ContourChains& chains) {
  const auto& corners = tile.corners;
  const auto above =
      std::ranges::count_if(corners, [&](const Sample& own) { return own.strength >= strength; });
  if (above == 0) return;
  if (above < std::ssize(corners))
    return chains.add_polygon(cut(tile, &Sample::strength, strength).first);
  for (std::size_t index = 0; index < corners.size(); ++index)
    chains.add_segment(corners[index].place, corners[(index + 1) % corners.size()].place);
}

/// Negative if it runs clockwise.
double area_of(const Tile& tile) {
  double twice = 0;
  for (std::size_t index = 2; index < tile.corners.size(); ++index) {
    twice += cross(tile.corners[index - 1].place - tile.corners[0].place,
                   tile.corners[index].place - tile.corners[0].place);
  }
  return twice / 2;
}

/// The strength that all but a speck of the picture stays below. Corners have no limit.
double top_strength(const std::vector<Tile>& tiles, const Box& view) {
  std::vector<std::pair<double, double>> spots;
  spots.reserve(tiles.size());
  for (const Tile& tile : tiles) spots.emplace_back(tile.corners.front().strength, area_of(tile));
  std::ranges::sort(spots, std::greater());
  // A current may fill only a small part of the picture.
  double filled = 0;
  for (const auto& [strength, area] : spots) filled += strength > 0 ? area : 0;
  double speck = std::min(1e-3 * std::pow(view.diagonal(), 2), 1e-2 * filled);
  for (const auto& [strength, area] : spots) {
    if ((speck -= area) < 0) return strength;
  }
  return 0;
}

std::string path_along(ContourChains& chains, bool is_closed, const Box& view,
                       const Canvas& canvas) {
  std::string data;
  for (const std::vector<Point>& line : chains.take_lines(picture_resolution * view.diagonal()))
    data += canvas.path_through(line, is_closed);
  return data;
}

void shade(const std::vector<Tile>& tiles, const Box& view, const Density& shown, Canvas& canvas) {
  const double top = top_strength(tiles, view);
  if (!std::isnormal(top)) return;
  // Few scales, so that two designs of one device mostly get the same.
  const double step = 0.25 * std::pow(5, std::ceil(std::log(top / 3) / std::log(5)));
  const auto count = static_cast<int>(shades.size());
  std::vector<std::string> outlines(count - 1);
  for_each_index(count - 1, true, [&](int below) {
    ContourChains chains(picture_resolution * view.diagonal());
    for (const Tile& tile : tiles) add_part_above(tile, (below + 1) * step, chains);
    outlines[below] = path_along(chains, true, view, canvas);
  });
  for (int band = 1; band < count; ++band) {
    canvas.add_path(outlines[band - 1], fmt::format(R"(fill="{}")", shades.at(band)));
    canvas.add_key(shades.at(count - band),
                   fmt::format("{} > {:.3g} {}", shown.symbol, (count - band) * step, shown.unit));
  }
}

void outline_regions(const std::vector<Tile>& tiles, const Box& view, Canvas& canvas) {
  std::map<int, ContourChains> regions;
  for (const Tile& tile : tiles) {
    if (tile.region == 0) continue;
    add_part_above(tile, -1,
                   regions.try_emplace(tile.region, 1e-2 * picture_resolution * view.diagonal())
                       .first->second);
  }
  std::string data;
  for (auto& [region, chains] : regions) data += path_along(chains, false, view, canvas);
  canvas.add_path(data, R"(fill="none" stroke="#222" stroke-width="1.3" stroke-linecap="round")");
}

std::string trace_flux_lines(const std::vector<Tile>& tiles, const Box& view,
                             const Canvas& canvas) {
  double low = Box::far;
  double high = -Box::far;
  for (const Tile& tile : tiles) {
    low = std::min(low, tile.corners.front().flux);
    high = std::max(high, tile.corners.front().flux);
  }
  ContourChains chains(1e-2 * picture_resolution * view.diagonal());
  for (const Tile& tile : tiles) {
    const auto [least, most] = std::ranges::minmax(tile.corners, {}, &Sample::flux);
    for (int line = 0; line < flux_lines; ++line) {
      const double level = std::lerp(low, high, (line + 0.5) / flux_lines);
      if (least.flux >= level || most.flux < level) continue;
      const std::vector<Point> ends = cut(tile, &Sample::flux, level).second;
      chains.add_segment(ends.front(), ends.back());
    }
  }
  return path_along(chains, false, view, canvas);
}

/// One stroke along B in each square of a grid, where B is worth showing.
std::string stroke_directions(const std::vector<Tile>& tiles, const Box& view,
                              const Canvas& canvas) {
  const double pitch = view.diagonal() / 45;
  const double faint = top_strength(tiles, view) / 30;
  std::map<std::pair<long, long>, Sample> strokes;
  for (const Tile& tile : tiles) {
    const Sample middle =
        tile.corners[0].towards(tile.corners[1], 0.5).towards(tile.corners[2], 1.0 / 3);
    if (norm(middle.direction) > faint)
      strokes.try_emplace(
          {std::lround(middle.place.x / pitch), std::lround(middle.place.y / pitch)}, middle);
  }
  std::string data;
  for (const auto& [square, stroke] : strokes) {
    const Point half = 0.4 * pitch / norm(stroke.direction) * stroke.direction;
    data += canvas.path_through(std::array{stroke.place - half, stroke.place + half}, false);
  }
  return data;
}

/// The largest symmetry plane along which the flux runs, and else the largest section.
std::pair<int, double> choose_section(const Device& device, const Box3& extent) {
  const Point3 size = extent.high - extent.low;
  int normal = std::min({1, 0, 2}, [&](int a, int b) { return size[a] < size[b]; });
  double level = extent.centre()[normal];
  bool is_mirror = false;
  for (const SymmetryPlane& plane : device.planes) {
    if (plane.flux != Flux::parallel || (is_mirror && plane.axis != 1)) continue;
    normal = plane.axis;
    level = plane.position.val();
    is_mirror = true;
  }
  return {normal, level + 1e-5 * extent.diagonal()};
}

template <int dimension>
void write_picture(const std::filesystem::path& file, const Device& device, const Box3& extent,
                   const std::vector<CellField<dimension>>& cells, const Density& shown) {
  const auto [normal, level] = dimension == 3 ? choose_section(device, extent) : std::pair{2, 0.0};
  Box view{across(extent.low, normal), across(extent.high, normal)};
  const Point margin{0.1 * view.diagonal(), 0.1 * view.diagonal()};
  Box solved;
  std::vector<Tile> tiles = tiles_of(cells, normal, level);
  std::erase_if(tiles, [&](const Tile& tile) {
    Box box;
    for (const Sample& corner : tile.corners) box.include(corner.place);
    solved.include(box);
    return !box.touches(view, margin.x);
  });
  view = {{std::max(view.low.x - margin.x, solved.low.x),
           std::max(view.low.y - margin.y, solved.low.y)},
          {std::min(view.high.x + margin.x, solved.high.x),
           std::min(view.high.y + margin.y, solved.high.y)}};
  if (tiles.empty()) return;
  for (Tile& tile : tiles) {
    if (area_of(tile) < 0) std::ranges::reverse(tile.corners);
  }
  Canvas canvas(view, axes_of(device, normal));
  shade(tiles, view, shown, canvas);
  canvas.add_path(dimension == 2 ? trace_flux_lines(tiles, view, canvas)
                                 : stroke_directions(tiles, view, canvas),
                  R"(fill="none" stroke="#123a63" stroke-width="0.7")");
  outline_regions(tiles, view, canvas);
  annotate_regions(device, normal, view, canvas);
  write_text_file(file, canvas.to_svg(shown.title));
}

}  // namespace

template <int dimension>
void write_field_files(const std::filesystem::path& vtu_file, const Device& device,
                       const Box3& extent, const std::vector<CellField<dimension>>& cells,
                       std::span<const Density> densities) {
  const std::string stem = std::filesystem::path(vtu_file).replace_extension();
  for_each_index(2, true, [&](int file) {
    if (file == 0) return write_text_file(vtu_file, to_vtu(cells, densities));
    write_picture(stem + ".svg", device, extent, cells, {"", "The flux density", "|B|", "T"});
  });
  for (const Density& density : densities) {
    std::vector<CellField<dimension>> shaded = cells;
    auto value = density.values.begin();
    for (CellField<dimension>& cell : shaded) {
      for (Point3& vector : cell.flux_density) vector = {*value++, 0, 0};
    }
    write_picture(fmt::format("{}_{}.svg", stem, density.name), device, extent, shaded, density);
  }
}

template void write_field_files(const std::filesystem::path&, const Device&, const Box3&,
                                const std::vector<CellField<2>>&, std::span<const Density>);
template void write_field_files(const std::filesystem::path&, const Device&, const Box3&,
                                const std::vector<CellField<3>>&, std::span<const Density>);

}  // namespace fluxmap::fem
