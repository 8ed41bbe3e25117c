// Knots lie on fixed lattices: currents at binary fractions of an ampere, and positions at binary
// fractions of a first spacing. Nearby designs so have the same knots, and smooth results.

#include "fem/tables/table_sampler.h"

#include <algorithm>
#include <atomic>

#include "core/system/parallel.h"
#include "core/system/progress.h"
#include "core/warnings.h"
#include "fem/coils.h"
#include "fem/dynamics/actuator.h"

namespace fluxmap::fem {
namespace {

constexpr std::size_t max_table_points = 20'000;
/// An interval is no narrower than this fraction of its axis.
constexpr double narrowest_interval = 1e-5;
/// The first range of a current that is not imposed.
constexpr double usual_ampere_turns = 512;

std::vector<std::vector<double>> grid_points(std::span<const std::set<double>> axes) {
  std::vector<std::vector<double>> points(1);
  for (const std::set<double>& knots : axes) {
    for (const std::vector<double>& earlier : std::exchange(points, {})) {
      for (const double knot : knots) points.emplace_back(earlier).push_back(knot);
    }
  }
  return points;
}

}  // namespace

TableSampler::TableSampler(const TransientProblem& problem, const Travel& travel,
                           const TableLayout& layout, const Task& task, Solvers& solvers)
    : problem_(&problem),
      layout_(&layout),
      task_(&task),
      solvers_(&solvers),
      accuracy_(task.accuracy),
      knots_(1 + layout.driven.size(), {0.0}) {
  if (problem.motion && travel[0].position < travel[1].position) choose_positions(travel);
  choose_currents();
  remarks_.has_derivatives = true;
}

void TableSampler::choose_positions(const Travel& travel) {
  const Motion& motion = *problem_->motion;
  const auto end_at = [&](int side) {
    return travel.at(side).fault.empty() ? motion.stops.at(side) : Dual(travel.at(side).position);
  };
  const double stroke = travel[1].position - travel[0].position;
  spacing_ = feature_size(problem_->device, motion) / 4;
  ends_ = {-Box::far, Box::far};
  if (std::isfinite(stroke)) {
    ends_ = {0, std::max(4.0, std::ceil(stroke / spacing_.val()))};
    anchor_ = end_at(0);
    spacing_ = (end_at(1) - end_at(0)) / ends_[1];
  } else if (const int side = std::isfinite(travel[0].position) ? 0 : 1;
             std::isfinite(travel.at(side).position)) {
    anchor_ = end_at(side);
    ends_.at(side) = 0;
  }
  const double first =
      std::clamp(std::round(-anchor_.val() / spacing_.val()) - 2, ends_[0], ends_[1] - 4);
  knots_.front() = {first, first + 1, first + 2, first + 3, first + 4};
}

void TableSampler::choose_currents() {
  const Device& device = problem_->device;
  // The force and the linkages of a linear device are at most quadratic in the currents.
  bool is_quadratic = std::ranges::none_of(
      device.regions, [](const Region& region) { return region.material.curve != nullptr; });
  for (const Quantity& column : layout_->columns)
    is_quadratic &= column.is_mechanical() || column.kind >= Quantity::Kind::flux_linkage;
  for (std::size_t axis = 1; axis < knots_.size(); ++axis) {
    const Coil& coil = device.coils[layout_->driven[axis - 1]];
    const CoilDrive& drive = problem_->drives[layout_->driven[axis - 1]];
    const bool has_voltage = drive.kind == CoilDrive::Kind::voltage;
    const double peak = source_peak(drive, problem_->duration);
    double size = has_voltage ? std::abs(peak) / coil.resistance.val() : std::abs(peak);
    const double usual =
        usual_ampere_turns / std::abs(device.regions[coil.regions.front()].turns.val());
    if (!(size > 0) || (has_voltage && size > 4 * usual)) size = usual;
    const double top = std::copysign(std::exp2(std::ceil(std::log2(size))), peak);
    knots_[axis].insert({top / 2, top});
    if (!is_quadratic) knots_[axis].insert({top / 4, 3 * top / 4});
  }
}

Dual TableSampler::position_at(double steps) const { return anchor_ + steps * spacing_; }

bool TableSampler::widen_positions(int side) {
  std::set<double>& knots = knots_.front();
  const double width = *knots.rbegin() - *knots.begin();
  const double last = side == 0 ? *knots.begin() : *knots.rbegin();
  for (int step = 1; step <= width; ++step)
    knots.insert(std::clamp(last + (side == 0 ? -step : step), ends_[0], ends_[1]));
  return last != ends_.at(side);
}

bool TableSampler::cover_current(std::size_t axis, double current) {
  std::set<double>& knots = knots_[axis];
  const double size = std::max(-*knots.begin(), *knots.rbegin());
  // So little beyond the table, its straight continuation will do.
  const double slack = std::sqrt(accuracy_) * size / 16;
  const std::size_t before = knots.size();
  for (const double sense : {-1, 1}) {
    const auto reach = [&] { return sense < 0 ? -*knots.begin() : *knots.rbegin(); };
    while (sense * current > reach() + slack)
      knots.insert(sense * (reach() + std::exp2(std::ilogb(std::max(reach(), size / 2))) / 2));
  }
  return knots.size() > before;
}

void TableSampler::fit_currents(std::size_t axis, double low, double high) {
  if (knots_[axis].size() < 5 || !(high > low)) return;
  const double spacing = std::exp2(std::ilogb((high - low) / 3.5));
  knots_[axis].clear();
  const double slack = 0.01;
  for (auto knot = static_cast<int>(std::floor(low / spacing + slack));
       knot <= std::ceil(high / spacing - slack); ++knot)
    knots_[axis].insert(knot * spacing);
}

bool TableSampler::refine(const std::vector<std::vector<double>>& errors, double tolerance) {
  bool has_split = false;
  for (std::size_t axis = 0; axis < knots_.size(); ++axis) {
    const std::vector<double> knots(knots_[axis].begin(), knots_[axis].end());
    for (std::size_t interval = 0; interval < errors[axis].size(); ++interval) {
      const double low = knots[interval];
      const double high = knots[interval + 1];
      if (errors[axis][interval] <= tolerance ||
          high - low < narrowest_interval * (knots.back() - knots.front()))
        continue;
      knots_[axis].insert((low + high) / 2);
      has_split = true;
    }
  }
  return has_split;
}

void TableSampler::set_accuracy(double accuracy) {
  accuracy_ = accuracy;
  samples_.clear();
  at_rest_.reset();
  remarks_.warnings.clear();
  remarks_.beyond_table.clear();
}

Device TableSampler::device_at(const Dual& position, std::span<const double> currents) const {
  Device device =
      problem_->motion ? moved(problem_->device, *problem_->motion, position) : problem_->device;
  device.frequency.reset();
  for (const Coil& coil : device.coils) set_current(device, coil, 0.0);
  for (std::size_t axis = 0; axis < currents.size(); ++axis)
    set_current(device, device.coils[layout_->driven[axis]], currents[axis]);
  return device;
}

Solver TableSampler::nearest_solver(double steps) const {
  const auto nearest = std::ranges::min_element(
      *solvers_, {}, [&](const auto& kept) { return std::abs(kept.first - steps); });
  return nearest == solvers_->end() ? Solver() : nearest->second;
}

/// A value below its column's floor needs only the error of one that is as large.
Task TableSampler::task_for(std::span<const double> floors) const {
  // Between two positions, the work follows from the linkages, and the force only spreads it.
  constexpr double slope_leniency = 4;
  const bool is_slope = std::ranges::count(layout_->column_of, layout_->force_column) == 0 &&
                        std::ranges::none_of(problem_->device.regions, [](const Region& region) {
                          return region.material.remanence != 0.0;
                        });
  const int lenient = is_slope ? layout_->force_column : -1;
  const AccuracyRule rule = [accuracy = accuracy_, floors, lenient](
                                std::span<const Estimate> estimates, Demand /*demand*/) {
    std::vector<double> ratios;
    for (Estimate estimate : estimates) {
      estimate.value = std::max({std::abs(estimate.value), estimate.full_scale,
                                 floors.empty() ? 0 : floors[ratios.size()]});
      ratios.push_back(error_ratio(
          estimate, std::ssize(ratios) == lenient ? slope_leniency * accuracy : accuracy,
          Demand::least));
    }
    return ratios;
  };
  return {accuracy_, rule, task_->variables};
}

Solution TableSampler::solve(Solver& solver, const Device& device,
                             std::span<const double> floors) const {
  const bool has_no_source = is_only_source(device, {});
  const std::size_t count = layout_->columns.size();
  if (has_no_source)
    return {std::vector<Dual>(count, 0.0), std::vector<Estimate>(count), {}, {}, true, {}};
  return solver.solve(device, layout_->columns, task_for(floors));
}

void TableSampler::note(Solution& solution) {
  add_warnings(solution.warnings, remarks_.warnings);
  for (const int part : solution.beyond_table) {
    if (std::ranges::count(remarks_.beyond_table, part) == 0) remarks_.beyond_table.push_back(part);
  }
  remarks_.has_derivatives &= solution.has_derivatives;
  for (const char* count : {"meshes", "factorisations"})
    remarks_.statistics[count] += solution.statistics[count];
  remarks_.statistics["unknowns"] =
      std::max(remarks_.statistics["unknowns"], solution.statistics["unknowns"]);
  remarks_.statistics["static_solves"] += solution.statistics["unknowns"] > 0 ? 1 : 0;
}

/// The largest currents come first, since their mesh will mostly do for the others.
TableSampler::Samples TableSampler::sample_position(double steps,
                                                    std::vector<std::vector<double>> currents,
                                                    Solver& solver) const {
  constexpr double floor_fraction = 0.2;
  std::vector<double> floors(layout_->columns.size());
  std::ranges::stable_sort(currents, std::greater(), [](const auto& point) {
    return point.empty() ? 0 : std::abs(point.front());
  });
  Samples added;
  for (const std::vector<double>& point : currents) {
    const auto known = samples_.find({steps, point});
    const Solution& sample = known != samples_.end()
                                 ? known->second
                                 : added[{steps, point}] =
                                       solve(solver, device_at(position_at(steps), point), floors);
    for (std::size_t column = 0; column < floors.size(); ++column)
      floors[column] =
          std::max(floors[column], floor_fraction * std::abs(sample.values[column].val()));
  }
  return added;
}

void TableSampler::sample_all(const std::vector<std::vector<double>>& currents) {
  const std::vector<double> positions(knots_.front().begin(), knots_.front().end());
  for (const double steps : positions) solvers_->try_emplace(steps);
  std::vector<Samples> added(positions.size());
  std::atomic<int> done = 0;
  // A 3-D solve takes all ranks and much of the memory.
  for_each_index(static_cast<int>(positions.size()), !problem_->device.is_solid(), [&](int index) {
    added[index] = sample_position(positions[index], currents, solvers_->at(positions[index]));
    report_progress("sampling the tables", ++done / static_cast<double>(positions.size()));
  });
  for (Samples& samples : added) {
    for (auto& [point, sample] : samples) note(sample);
    samples_.merge(samples);
  }
}

Table TableSampler::table() {
  const std::vector<std::vector<double>> currents = grid_points(std::span(knots_).subspan(1));
  if (currents.size() * knots_.front().size() > max_table_points)
    throw SimulationError(
        "the tables would need more than 20,000 static solves. Raise `accuracy`, or shorten the "
        "travel");
  sample_all(currents);
  Table table{{},
              std::vector<std::vector<Dual>>(layout_->columns.size()),
              std::vector<std::vector<double>>(layout_->columns.size())};
  for (const std::set<double>& knots : knots_) table.knots.emplace_back(knots.begin(), knots.end());
  for (double& knot : table.knots.front()) {
    for (const std::vector<double>& point : currents) {
      const Solution& sample = samples_.at({knot, point});
      for (std::size_t column = 0; column < table.values.size(); ++column) {
        table.values[column].push_back(sample.values[column]);
        table.errors[column].push_back(sample.estimates[column].error);
      }
    }
    knot = table.positions.emplace_back(position_at(knot)).val();
  }
  if (!at_rest_ && layout_->has_constant_drive) {
    Device device = device_at(0.0, {});
    remove_drives(device);
    Solver solver;
    at_rest_ = solve(solver, device, {});
    note(*at_rest_);
  }
  if (at_rest_)
    table.rest_linkages.assign(at_rest_->values.begin(),
                               at_rest_->values.begin() + std::ssize(problem_->drives));
  return table;
}

void TableSampler::write_field(double position, std::span<const double> currents,
                               const std::filesystem::path& file) const {
  constexpr double picture_accuracy = 0.05;
  const AccuracyRule any_mesh = [](std::span<const Estimate> estimates, Demand /*demand*/) {
    return std::vector<double>(estimates.size());
  };
  nearest_solver((position - anchor_.val()) / spacing_.val())
      .solve(device_at(position, currents), layout_->columns,
             {picture_accuracy, any_mesh, 0, false, file});
}

}  // namespace fluxmap::fem
