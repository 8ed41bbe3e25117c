// Multirate coupling of a circuit and a device. For each of the device's time steps,
//
//   1. the device linearises that step at extrapolated flux linkages l^. That gives its currents
//      i^ and its inverse inductance G = di/dl, at the very rate of the step;
//   2. the circuit takes its own, shorter steps with i = i^ + G (l - l^) and dl/dt = v - R i. It
//      stops early where i departs from i^, as after a switch has turned;
//   3. the device takes its step with the linkages l that the circuit has found.
//
// This is one Newton step on the joint equations, so it is as stable as they are, for a shorted
// coil and for an open one. Both sides share l exactly. What their currents differ by is of second
// order in l - l^, and is faded out over the next interval.

#include "fem/dynamics/circuit_coupling.h"

#include <algorithm>

#include "core/cubic.h"

namespace fluxmap::fem {
namespace {

/// How far a current may depart from its prediction, in local errors. The factor is empirical: an
/// ordinary step's prediction is off by less.
constexpr double allowed_departure = 12;

}  // namespace

double interpolate_linearly(std::span<const double> times, std::span<const double> values,
                            double time) {
  const auto after = std::ranges::upper_bound(times, time) - times.begin();
  if (after == 0 || after == std::ssize(times)) return after == 0 ? values.front() : values.back();
  return std::lerp(values[after - 1], values[after],
                   (time - times[after - 1]) / (times[after] - times[after - 1]));
}

CircuitCoupling::CircuitCoupling(const TransientProblem& problem, const ActuatorLayout& layout,
                                 std::span<const double> rest)
    : layout_(layout) {
  for (int coil = 0; coil < layout.coils; ++coil) {
    rest_linkages_.push_back(rest[layout.linkage(coil)]);
    if (problem.drives[coil].kind == CoilDrive::Kind::circuit) coils_.push_back(coil);
  }
  const std::size_t count = coils_.size();
  model_ = {0, 1, std::vector<CompanionModel::Cubic>(count),
            std::vector<CompanionModel::Cubic>(count), std::vector<double>(count * count)};
  deviations_.assign(count, {0});
  voltages_.assign(count, {0});
}

double CircuitCoupling::fraction_at(double time) const {
  return (time - model_.start) / (model_.end - model_.start);
}

std::vector<double> CircuitCoupling::linkages_at(double time) const {
  std::vector<double> linkages = rest_linkages_;
  for (std::size_t own = 0; own < coils_.size(); ++own) {
    linkages[coils_[own]] += cubic_through(model_.linkages[own], fraction_at(time)) +
                             interpolate_linearly(times_, deviations_[own], time);
  }
  return linkages;
}

double CircuitCoupling::voltage_at(int coil, double time) const {
  return interpolate_linearly(times_, voltages_[std::ranges::find(coils_, coil) - coils_.begin()],
                              time);
}

void CircuitCoupling::follow(std::span<const TerminalSample> samples) {
  for (const auto& [time, linkages, voltages] : samples) {
    times_.push_back(time);
    for (std::size_t own = 0; own < coils_.size(); ++own) {
      deviations_[own].push_back(linkages[own] -
                                 cubic_through(model_.linkages[own], fraction_at(time)));
      voltages_[own].push_back(voltages[own]);
    }
  }
}

std::vector<double> CircuitCoupling::last_currents() const {
  std::vector<double> currents;
  for (std::size_t row = 0; row < coils_.size(); ++row) {
    double& current =
        currents.emplace_back(cubic_through(model_.currents[row], fraction_at(times_.back())));
    for (std::size_t column = 0; column < coils_.size(); ++column)
      current +=
          model_.inverse_inductance[row * coils_.size() + column] * deviations_[column].back();
  }
  return currents;
}

const CompanionModel& CircuitCoupling::predict(double end, const Bdf& bdf, Actuator& actuator,
                                               const ErrorNorm& norm) {
  const double start = times_.back();
  const std::vector<double> start_currents = last_currents();
  const std::vector<double> start_linkages = linkages_at(start);
  std::array<std::vector<double>, 4> predicted;
  for (int node = 0; node < 4; ++node)
    predicted.at(node) = bdf.at(std::lerp(start, end, node / 3.0));
  std::vector<double> y = predicted.back();
  std::vector<double> history = bdf.at(end, 1);
  Actuator::Step step{end, bdf.rate_for(end - start), {}, {}, 1, Box::far};
  for (std::size_t entry = 0; entry < y.size(); ++entry) history[entry] -= step.rate * y[entry];
  step.history = history;
  step.imposed_linkages = std::span(predicted.back()).subspan(layout_.linkage(0), layout_.coils);
  const Terminals trial = actuator.solve(step, y);

  // The other coils keep their conditions while those in the circuit change.
  std::vector<CoilCondition> conditions = actuator.conditions(step);
  const std::vector<double> none(layout_.coils);
  std::vector<std::vector<double>> responses;
  for (const int raised : coils_) {
    for (int coil = 0; coil < layout_.coils; ++coil)
      conditions[coil].value = coil == raised ? 1 : 0;
    responses.push_back(current_changes(conditions, {none, none, trial.inductance}));
  }

  model_ = {start, end};
  times_ = {start};
  for (std::size_t own = 0; own < coils_.size(); ++own) {
    const int coil = coils_[own];
    const auto cubic_of = [&](int unknown, double first, double last, double offset) {
      CompanionModel::Cubic cubic{};
      for (int node = 0; node < 4; ++node) {
        cubic.at(node) = predicted.at(node)[unknown] - offset +
                         std::lerp(first - predicted.front()[unknown],
                                   last - predicted.back()[unknown], node / 3.0);
      }
      return cubic;
    };
    model_.currents.push_back(
        cubic_of(layout_.current(coil), start_currents[own], trial.currents[coil], 0));
    model_.linkages.push_back(cubic_of(layout_.linkage(coil), start_linkages[coil],
                                       trial.linkages[coil], rest_linkages_[coil]));
    for (const std::vector<double>& response : responses)
      model_.inverse_inductance.push_back(response[coil]);
    model_.limits.push_back(allowed_departure * norm.allowance(layout_.current(coil)));
    deviations_[own] = {0};
    voltages_[own] = {voltages_[own].back()};
  }
  return model_;
}

}  // namespace fluxmap::fem
