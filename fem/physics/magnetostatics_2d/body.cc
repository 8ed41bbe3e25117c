#include "fem/physics/magnetostatics_2d/body.h"

#include <algorithm>

#include "fem/geometry/mirror.h"
#include "fem/input_checks.h"

namespace fluxmap::fem::plane {
namespace {

/// Whether the body of a force lies against a boundary, along a piece.
bool rests_on(const Quantity& force, const Arrangement::Piece& piece) {
  return force.names(piece.left) || force.names(piece.right);
}

bool cuts_body(const Layout& layout, int plane, const Quantity& force) {
  return std::ranges::any_of(layout.drawing().pieces(), [&](const Arrangement::Piece& piece) {
    const auto wall = layout.boundary_condition_on(piece);
    return wall && wall->plane == plane && rests_on(force, piece);
  });
}

/// Whether the displacement does no work on a piece of the boundary: it runs along the piece, or
/// comes back in through the other side of a periodic boundary. In a machine's sector, a rotor
/// takes along whatever boundary it rests on.
bool is_free_at(const Layout& layout, const Quantity& force, int index) {
  const Point pivot = across(place_of(force.point), 2);
  const double tolerance = 100 * layout.drawing().tolerance();
  const bool turns = force.kind == Quantity::Kind::torque;
  for (const PeriodicPair& seam : layout.periodic_pairs()) {
    if (seam.first == index || seam.second == index)
      return turns ? norm(seam.map(pivot) - pivot) < tolerance : seam.map.is_shift();
  }
  const Arrangement::Piece& piece = layout.drawing().pieces()[index];
  if (const auto wall = layout.boundary_condition_on(piece);
      !wall || wall->edge == nullptr || wall->is_robin())
    return false;
  const auto turns_about_pivot = [&](const PeriodicPair& seam) {
    return norm(seam.map(pivot) - pivot) < tolerance;
  };
  if (turns && rests_on(force, piece) &&
      std::ranges::any_of(layout.periodic_pairs(), turns_about_pivot))
    return true;
  if (piece.curve.is_arc()) return turns && norm(piece.curve.centre() - pivot) < tolerance;
  const Point chord = piece.curve.to() - piece.curve.from();
  return !turns && std::abs(force.axis == 0 ? chord.y : chord.x) < 1e-9 * norm(chord);
}

void check_contact(const Layout& layout, const Quantity& force, const std::vector<int>& parts) {
  const Device& device = layout.device();
  const auto magnetic = [&](bool named) {
    return std::ranges::find_if(
        parts, [&](int part) { return device.is_magnetic(part) && force.names(part) == named; });
  };
  if (magnetic(true) != parts.end() && magnetic(false) != parts.end())
    refuse_body_on_matter(force, device.regions[*magnetic(true)], device.regions[*magnetic(false)]);
}

/// The points at which boundaries hold the displacement at zero.
std::vector<bool> held_points(const Layout& layout, const Quantity& force, const BaseMesh& mesh) {
  const auto& pieces = layout.drawing().pieces();
  bool slides = false;
  for (int index = 0; index < std::ssize(pieces); ++index)
    slides |= rests_on(force, pieces[index]) && is_free_at(layout, force, index);
  std::vector<bool> held(mesh.triangles().points.size());
  for (int index = 0; index < std::ssize(pieces); ++index) {
    const auto wall = layout.boundary_condition_on(pieces[index]);
    // Along the axis or a plane that cuts the body, too, it slides and does no work.
    if (!wall || wall->is_axis || (wall->plane >= 0 && cuts_body(layout, wall->plane, force)) ||
        (slides && is_free_at(layout, force, index)))
      continue;
    for (const int point : mesh.triangles().along_piece[index]) held[point] = true;
  }
  // An applied field's stress does not fall off, so the displacement must end well before the cut.
  if (const Box& extent = layout.extent(); norm(place_of(layout.device().applied_field)) > 0) {
    for (std::size_t point = 0; point < held.size(); ++point) {
      const Point& place = mesh.triangles().points[point];
      if (!extent.touches({place, place}, extent.diagonal())) held[point] = true;
    }
  }
  return held;
}

/// The two sides of a slideway have to move alike wherever they meet, so all along it.
void level_along_slideway(const Layout& layout, const Triangles& triangles,
                          std::vector<bool>& given, std::vector<double>& fractions) {
  std::vector<int> points;
  for (const Arrangement::Piece& piece : layout.drawing().pieces()) {
    if (layout.is_on_slideway(piece))
      std::ranges::copy(triangles.along_piece[&piece - layout.drawing().pieces().data()],
                        std::back_inserter(points));
  }
  double mean = 0;
  for (const int point : points) mean += fractions[point] / static_cast<double>(points.size());
  if (std::ranges::any_of(points, [&](int point) { return given[point]; })) mean = 0;
  for (const int point : points) {
    fractions[point] = mean;
    given[point] = true;
  }
  HarmonicExtension(triangles.points, triangles.corners, given).fill(fractions);
}

}  // namespace

void check_body_is_free(const Layout& layout, const Quantity& force) {
  const auto& pieces = layout.drawing().pieces();
  for (const PeriodicPair& seam : layout.periodic_pairs()) {
    const std::array ends{pieces[seam.second].from, pieces[seam.second].to};
    for (const bool is_last : {false, true}) {
      std::vector<int> parts =
          layout.parts_at(is_last ? pieces[seam.first].to : pieces[seam.first].from);
      std::ranges::copy(layout.parts_at(ends.at(is_last == seam.is_reversed ? 0 : 1)),
                        std::back_inserter(parts));
      check_contact(layout, force, parts);
    }
  }
  for (int index = 0; index < std::ssize(pieces); ++index) {
    const Arrangement::Piece& piece = pieces[index];
    const auto wall = layout.boundary_condition_on(piece);
    if (!wall || wall->is_axis || !rests_on(force, piece)) continue;
    if (wall->plane >= 0 && force.kind == Quantity::Kind::torque) refuse_torque_of_cut_body(force);
    if (wall->plane < 0 && layout.device().is_magnetic(std::max(piece.left, piece.right)) &&
        !is_free_at(layout, force, index))
      refuse_body_on_boundary(force);
  }
}

double copies_of_body(const Layout& layout, const Quantity& force) {
  const Device& device = layout.device();
  if (device.is_axisymmetric() && (force.kind != Quantity::Kind::force || force.axis != 1))
    return 0;
  return copies_of_body(device, force, [&](int plane) { return cuts_body(layout, plane, force); });
}

std::vector<bool> magnetic_surfaces(const Layout& layout, const Quantity& force) {
  const auto side_of = [&](int part) {
    return std::pair{layout.device().is_magnetic(part),
                     layout.device().is_magnetic(part) && force.names(part)};
  };
  std::vector<bool> surfaces;
  for (const Arrangement::Piece& piece : layout.drawing().pieces())
    surfaces.push_back(std::min(piece.left, piece.right) != Layer::nothing &&
                       side_of(piece.left) != side_of(piece.right));
  return surfaces;
}

std::vector<double> virtual_displacement(const Layout& layout, const Quantity& force,
                                         const BaseMesh& mesh, std::span<const int> parts) {
  const Device& device = layout.device();
  if (std::ranges::none_of(force.regions, [&](int part) { return device.is_magnetic(part); }))
    return {};
  const Triangles& triangles = mesh.triangles();
  std::vector<double> fractions(triangles.points.size());
  std::vector<bool> given = held_points(layout, force, mesh);
  std::vector<bool> is_matter(given.size());
  for (std::size_t index = 0; index < parts.size(); ++index) {
    if (!device.is_magnetic(parts[index])) continue;
    for (const int point : triangles.corners[index]) {
      const double own = force.names(parts[index]) ? 1 : 0;
      fractions[point] = is_matter[point] && fractions[point] != own ? 0.5 : own;
      given[point] = is_matter[point] = true;
    }
  }
  HarmonicExtension(triangles.points, triangles.corners, given).fill(fractions);
  if (layout.slideway()) level_along_slideway(layout, triangles, given, fractions);
  if (triangles.twins.empty()) return fractions;
  // Both sides of a periodic boundary have to move alike. Twice, for a corner that lies on two
  // periodic boundaries.
  for (int round = 0; round < 4; ++round) {
    for (const auto& [first, second] : triangles.twins) {
      const int own = first.at(round % 2);
      const int twin = second.at(round % 2);
      fractions[own] = fractions[twin] = fractions[given[twin] ? twin : own];
      given[own] = given[twin] = given[own] || given[twin];
    }
  }
  for (const auto& [first, second] : triangles.twins)
    given[first[0]] = given[first[1]] = given[second[0]] = given[second[1]] = true;
  HarmonicExtension(triangles.points, triangles.corners, given).fill(fractions);
  return fractions;
}

}  // namespace fluxmap::fem::plane
