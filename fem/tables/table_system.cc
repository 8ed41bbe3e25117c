// One co-energy W'(x, i) gives both the force F = dW'/dx and the flux linkages lambda = dW'/di, so
// a tabulated device conserves energy exactly. It is built from the samples of F and lambda alone:
//
//   W'(x, 0) = int F(x, 0) dx,     W'(x_j, i) - W'(x_j, 0) = int lambda(x_j, i) . di,
//
// with splines through the samples. Between the positions x_j, that difference is Hermite's cubic
// with the slopes F(x_j, i) - F(x_j, 0). Samples of W' itself would not do: beside a magnet's own
// energy, their errors would be larger than the work.

#include "fem/tables/table_system.h"

#include <algorithm>

#include "fem/dynamics/bdf.h"
#include "fem/dynamics/travel.h"

namespace fluxmap::fem {
namespace {

std::vector<double> plain_column(const Table& table, int column) {
  std::vector<double> values(table.size());
  if (column >= 0)
    std::ranges::transform(table.values[column], values.begin(),
                           [](const Dual& value) { return value.val(); });
  return values;
}

std::vector<SplineBasis> cardinal_bases(const Table& table) {
  std::vector<SplineBasis> bases;
  for (const std::vector<double>& knots : table.knots)
    bases.push_back(SplineBasis::cardinal(knots));
  return bases;
}

PiecewisePolynomial coenergy_of(const TableLayout& layout, const Table& table, double images) {
  std::vector<double> forces = plain_column(table, layout.force_column);
  for (double& force : forces) force *= images;
  const std::vector<SplineBasis> splines = cardinal_bases(table);
  std::vector<SplineBasis> bases = splines;
  bases.front() = SplineBasis::of_slopes(table.knots.front());
  PiecewisePolynomial sum(bases, forces);
  if (!table.bulges.empty()) {
    std::vector<SplineBasis> bulging = splines;
    bulging.front() = SplineBasis::of_bulges(table.knots.front());
    sum.add(1, {bulging, table.bulges});
  }
  for (std::size_t axis = 1; axis < bases.size(); ++axis) bases[axis] = splines[axis].at_zero();
  sum.add(-1, {bases, forces});
  bases.front() = splines.front().integral();
  sum.add(1, {bases, forces});
  // The path of integration raises one current after the other.
  bases.front() = SplineBasis::of_values(table.knots.front());
  for (std::size_t axis = 1; axis < bases.size(); ++axis) {
    bases[axis] = splines[axis].integral();
    sum.add(1, {bases, plain_column(table, layout.driven[axis - 1])});
    bases[axis] = splines[axis];
  }
  return sum;
}

}  // namespace

TableSystem::TableSystem(const TransientProblem& problem, const TableLayout& layout,
                         const Table& table)
    : problem_(&problem),
      layout_(&layout),
      table_(&table),
      images_(problem.motion ? images_of_body(problem.device, *problem.motion) : 1),
      coenergy_(coenergy_of(layout, table, images_)),
      splines_(layout.columns.size()),
      point_(table.knots.size()) {
  for (int column = 0; column < std::ssize(splines_); ++column) {
    if (!layout.is_gradient(column))
      splines_[column].emplace(cardinal_bases(table), plain_column(table, column));
  }
}

double TableSystem::column_at(int column) const {
  if (column == layout_->energy_column) {
    double energy = splines_[column]->at(std::vector<double>(point_.size())) - coenergy_.at(point_);
    for (int axis = 1; axis < std::ssize(point_); ++axis)
      energy += point_[axis] * coenergy_.at(point_, axis);
    return energy;
  }
  if (splines_[column]) return splines_[column]->at(point_);
  if (column == layout_->force_column) return coenergy_.at(point_, 0) / images_;
  return coenergy_.at(
      point_,
      static_cast<int>(std::ranges::find(layout_->driven, column) - layout_->driven.begin()) + 1);
}

Terminals TableSystem::terminals() const {
  const std::size_t coils = problem_->drives.size();
  const std::vector<int>& driven = layout_->driven;
  Terminals result{std::vector<double>(coils), {}, std::vector<double>(coils * coils)};
  for (std::size_t coil = 0; coil < coils; ++coil)
    result.linkages.push_back(column_at(static_cast<int>(coil)));
  for (int row = 0; row < std::ssize(driven); ++row) {
    result.currents[driven[row]] = point_[row + 1];
    for (int column = 0; column < std::ssize(driven); ++column)
      result.inductance[driven[row] * coils + driven[column]] =
          coenergy_.at(point_, row + 1, column + 1);
  }
  if (layout_->force_column >= 0) result.force = column_at(layout_->force_column);
  return result;
}

Terminals TableSystem::solve_at_rest(std::span<double> /*state*/) {
  std::ranges::fill(point_, 0);
  Terminals rest = terminals();
  for (std::size_t coil = 0; coil < table_->rest_linkages.size(); ++coil)
    rest.linkages[coil] = table_->rest_linkages[coil].val();
  return rest;
}

/// Newton's method, with steps of at most a quarter of the table, so that it does not leap across
/// the knee.
Terminals TableSystem::solve(const ImplicitStep& step, std::span<double> /*state*/) {
  constexpr int max_iterations = 100;
  position_ = step.position;
  point_.front() =
      std::clamp(position_, table_->knots.front().front(), table_->knots.front().back());
  const std::vector<double> start = point_;
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    const std::vector<double> changes = current_changes(step.coils, terminals());
    double largest = 0;
    for (std::size_t axis = 1; axis < point_.size(); ++axis) {
      const double size = std::max(table_->knots[axis].back() - table_->knots[axis].front(),
                                   4 * std::abs(point_[axis]));
      largest = std::max(largest, std::abs(changes[layout_->driven[axis - 1]]) / size);
    }
    const double length = std::min(1.0, (iteration < 30 ? 0.25 : 0.03) / largest);
    for (std::size_t axis = 1; axis < point_.size(); ++axis)
      point_[axis] += length * changes[layout_->driven[axis - 1]];
    if (largest < 1e-7) return terminals();
  }
  point_ = start;
  throw StepFailure("the tables give no current for this flux linkage. Lower `accuracy`");
}

std::vector<double> TableSystem::quantities() {
  std::vector<double> values;
  for (const int column : layout_->column_of) values.push_back(column < 0 ? 0 : column_at(column));
  return values;
}

void TableSystem::accept() {
  const std::vector<double>& knots = table_->knots.front();
  if (std::abs(position_ - point_.front()) > 1e-4 * (knots.back() - knots.front()))
    throw BeyondTable{position_ < knots.front() ? 0 : 1};
}

}  // namespace fluxmap::fem
