// Newton's method on the residual R of weak_form.h, in the primal-dual form of Chan, Golub and
// Mulet (1999), which keeps B at each quadrature point as a second unknown.

#include "fem/physics/magnetostatics_3d/newton.h"

#include <numeric>

#include "fem/linalg/line_search.h"
#include "fem/parallel/ranks.h"

namespace fluxmap::fem::solid {
namespace {

constexpr int cell_points = 4;
// How far each linear solve goes. More would be lost in the steel's curvature.
constexpr double steel_forcing = 0.03;
constexpr double linear_forcing = 1e-4;

/// A Response whose softness lies between the directions of H and of the foretold B.
struct Leaning {
  Response response;
  Point3 toward;

  Point3 operator*(const Point3& change) const {
    if (response.extra >= 0 || response.is_anisotropic) return response * change;
    return response.secant * change + response.extra / 2 *
                                          (dot(response.direction, change) * toward +
                                           dot(toward, change) * response.direction);
  }
};

Leaning plain(const Response& response) { return {response, response.direction}; }

Point3 leaning_of(const Point3& foretold, const Point3& reached) {
  return 1 / std::max({norm(foretold), norm(reached), 1e-300}) * foretold;
}

}  // namespace

struct Newton::SteelPoint {
  const Medium<double>* medium;
  /// Zero in another rank's cell.
  double volume;
  Point3 position, field, change;
  /// What the step's matrix expects of B at its end, and of the energy's curvature.
  Point3 foretold;
  double curvature;
};

Newton::Newton(const Domain<double>& domain)
    : domain_(&domain), equations_(domain.space->numbering(), domain.space->fixed()) {
  for (const int cell : domain.space->numbering().near_cells) {
    const bool is_steel = domain.medium(cell).curve != nullptr;
    steel_places_.push_back(is_steel ? static_cast<int>(steel_cells_.size()) : -1);
    if (is_steel) steel_cells_.push_back(cell);
  }
  is_linear_ = std::ranges::none_of(
      domain.media, [](const Medium<double>& medium) { return medium.curve != nullptr; });
}

/// `law` gives the Leaning at a point in steel. Returns the field's size: the integral of mu H^2.
namespace {
void mirror_lower_triangle(std::span<double> matrix) {
  for (int row = 0; row < cell_nodes; ++row) {
    for (int column = 0; column < row; ++column)
      matrix[column * cell_nodes + row] = matrix[row * cell_nodes + column];
  }
}

}  // namespace

template <class Law>
double Newton::assemble(std::span<const double> potential, Law law) {
  struct Terms {
    CellMatrix matrix{};
    std::array<double, cell_nodes> fluxes{};
    double size = 0;
  };
  const Space& space = *domain_->space;
  const std::vector<int>& cells = space.numbering().near_cells;
  const auto integrate = [&](int near) {
    const CellMap<double> map(*domain_, cells[near]);
    Terms terms;
    for (int point = 0; point < cell_points; ++point) {
      const ShapeTable& shapes = element().coarse_rule[point];
      const MappedPoint<double> at = map.at(shapes);
      const Point3 field = map.field(potential, at, shapes);
      const int steel = steel_places_[near];
      const Leaning slope =
          steel < 0 ? plain({map.medium(), field, at.position})
                    : law(cell_points * steel + point, map.medium(), field, at.position);
      const Point3& applied = map.medium().applied;
      const Point3 own = field - 1 / mu0 * applied;
      terms.size += at.volume * slope.response.secant *
                    (map.medium().is_magnetic ? dot(field, field) : dot(own, own));
      std::array<Point3, cell_nodes> gradients;
      for (int row = 0; row < cell_nodes; ++row) {
        gradients[row] = at.gradient(shapes.nodal[row]);
        terms.fluxes[row] += at.volume * dot(slope.response.flux_density - applied, gradients[row]);
        const Point3 flux = at.volume * (slope * gradients[row]);
        for (int column = 0; column <= row; ++column)
          terms.matrix[row * cell_nodes + column] += dot(flux, gradients[column]);
      }
    }
    mirror_lower_triangle(terms.matrix);
    return terms;
  };
  double size = 0;
  equations_.clear();
  residual_.assign(space.size(), 0);
  compute_and_gather(cells.size(), integrate, [&](int near, const Terms& terms) {
    equations_.add(near, terms.matrix);
    if (!space.owns(cells[near])) return;
    size += terms.size;
    for (int local = 0; local < cell_nodes; ++local) {
      const int node = space.nodes(cells[near])[local];
      if (!space.is_dirichlet(node)) residual_[node] += terms.fluxes[local];
    }
  });
  sum_over_ranks(residual_);
  size = sum_over_ranks(size);
  if (!std::isfinite(size)) give_up_newton();
  equations_.finish();
  return size;
}

std::vector<std::size_t> Newton::places_in_all_fields() const {
  std::vector<std::size_t> places{0};
  for (int cell = 0; cell < domain_->space->cell_count(); ++cell)
    places.push_back(places.back() +
                     (domain_->medium(cell).curve != nullptr ? 3 * cell_points : 0));
  return places;
}

std::vector<double> Newton::steel_fields(std::span<const double> potential) const {
  const std::vector<std::size_t> places = places_in_all_fields();
  const std::vector<Point3> fields = own_steel_fields(potential);
  std::vector<double> all(places.back());
  for (std::size_t point = 0; point < fields.size(); ++point) {
    const int cell = steel_cells_[point / cell_points];
    for (int axis = 0; axis < 3 && domain_->space->owns(cell); ++axis)
      all[places[cell] + 3 * (point % cell_points) + axis] = fields[point][axis];
  }
  sum_over_ranks(all);
  return all;
}

std::vector<Point3> Newton::own_steel_fields(std::span<const double> potential) const {
  std::vector<Point3> fields;
  fields.reserve(cell_points * steel_cells_.size());
  for (const int cell : steel_cells_) {
    const CellMap<double> map(*domain_, cell);
    for (const ShapeTable& shapes : element().coarse_rule)
      fields.push_back(map.field(potential, map.at(shapes), shapes));
  }
  return fields;
}

void Newton::predict(std::vector<double>& potential, std::span<const double> all_fields) {
  if (is_linear_) return;
  const bool is_cold = all_fields.empty();
  std::vector<Point3> fields(cell_points * steel_cells_.size());
  const std::vector<std::size_t> places = places_in_all_fields();
  for (std::size_t point = 0; !is_cold && point < fields.size(); ++point) {
    const auto field =
        all_fields.subspan(places[steel_cells_[point / cell_points]] + 3 * (point % cell_points));
    fields[point] = {field[0], field[1], field[2]};
  }
  assemble(potential, [&](int point, const Medium<double>& medium, const Point3& field,
                          const Point3& position) {
    Response response(medium, fields[point], position);
    response.flux_density += response * (field - fields[point]);
    return plain(response);
  });
  std::vector<double> step(potential.size());
  equations_.solve(residual_, step, 1e-3, 0);
  ++steps_;
  for (std::size_t node = 0; node < step.size(); ++node) potential[node] += step[node];
  const std::vector<Point3> reached = own_steel_fields(potential);
  leanings_.assign(fields.size(), {});
  for (std::size_t point = 0; !is_cold && point < fields.size(); ++point) {
    const CellMap<double> map(*domain_, steel_cells_[point / cell_points]);
    const Medium<double>& medium = map.medium();
    const Point3 position = map.at(element().coarse_rule.at(point % cell_points)).position;
    const Response old(medium, fields[point], position);
    const Point3 foretold = old.flux_density + old * (reached[point] - fields[point]);
    leanings_[point] = leaning_of(foretold, medium.flux_density(reached[point], position));
  }
}

std::vector<Newton::SteelPoint> Newton::follow_step(std::span<const double> potential,
                                                    std::span<const double> step) const {
  const Space& space = *domain_->space;
  std::vector<SteelPoint> points;
  points.reserve(cell_points * steel_cells_.size());
  const auto follow = [&](int steel) {
    const int cell = steel_cells_[steel];
    const CellMap<double> map(*domain_, cell);
    std::array<SteelPoint, cell_points> found{};
    for (int point = 0; point < cell_points; ++point) {
      const ShapeTable& shapes = element().coarse_rule[point];
      const MappedPoint<double> at = map.at(shapes);
      const Point3 field = map.field(potential, at, shapes);
      const Point3 change = -1.0 * at.gradient(space.slope(step, cell, shapes));
      Leaning slope = plain({map.medium(), field, at.position});
      if (!leanings_.empty()) slope.toward = leanings_[cell_points * steel + point];
      found[point] = {&map.medium(),
                      space.owns(cell) ? at.volume : 0,
                      at.position,
                      field,
                      change,
                      slope.response.flux_density + slope * change,
                      dot(change, slope * change)};
    }
    return found;
  };
  compute_and_gather(steel_cells_.size(), follow, [&](int, const auto& found) {
    points.insert(points.end(), found.begin(), found.end());
  });
  return points;
}

/// `decrement` is the step's square in the energy norm.
void Newton::take_step(std::vector<double>& potential, std::span<const double> step,
                       double decrement) {
  const std::vector<SteelPoint> points = follow_step(potential, step);
  leanings_.resize(points.size());
  const auto steel_slope = [&](double length) {
    double sum = 0;
    const auto term = [&](int index) {
      const SteelPoint& point = points[index];
      const Point3 reached =
          point.medium->flux_density(point.field + length * point.change, point.position);
      leanings_[index] = leaning_of(point.foretold, reached);
      return point.volume * dot(reached, point.change);
    };
    compute_and_gather(points.size(), term, [&](int, double fraction) { sum += fraction; });
    return sum_over_ranks(sum);
  };
  double steel_curvature = 0;
  double steel_start = 0;
  for (const SteelPoint& point : points) {
    steel_curvature += point.volume * point.curvature;
    steel_start += point.volume * (dot(point.foretold, point.change) - point.curvature);
  }
  const double linear_curvature = decrement - sum_over_ranks(steel_curvature);
  const double offset = -decrement - sum_over_ranks(steel_start);
  const double length = search_line(
      [&](double fraction) { return offset + fraction * linear_curvature + steel_slope(fraction); },
      -decrement);
  for (std::size_t node = 0; node < step.size(); ++node) potential[node] += length * step[node];
}

void Newton::solve(std::vector<double>& potential, double tolerance) {
  const auto leaning = [&](int point, const Medium<double>& medium, const Point3& field,
                           const Point3& position) {
    Leaning slope = plain({medium, field, position});
    if (!leanings_.empty()) slope.toward = leanings_[point];
    return slope;
  };
  double first_size = 0;
  for (int iteration = 0; iteration < max_newton_steps; ++iteration) {
    stop_if_interrupted_alone();
    const double size = std::sqrt(assemble(potential, leaning));
    // A field that falls to zero has no size of its own to be held against.
    if (iteration == 0) first_size = size;
    const double allowed = tolerance * std::max(size, 1e-9 * first_size);
    std::vector<double> step(potential.size());
    equations_.solve(residual_, step, is_linear_ ? linear_forcing : steel_forcing,
                     steel_forcing * allowed);
    ++steps_;
    const double decrement = std::inner_product(step.begin(), step.end(), residual_.begin(), 0.0);
    if (decrement > 0) take_step(potential, step, decrement);
    // A linear solve has left so much less that its step may be that much larger.
    const double limit = is_linear_ ? allowed * steel_forcing / linear_forcing : allowed;
    if (decrement > limit * limit) continue;
    assemble(potential,
             [](int, const Medium<double>& medium, const Point3& field, const Point3& position) {
               return plain({medium, field, position});
             });
    return;
  }
  give_up_newton();
}

}  // namespace fluxmap::fem::solid
