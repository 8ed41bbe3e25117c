// The equations of an actuator, for coils with the currents i and the flux linkages lambda, and a
// body with the position x, the speed v and the inertia m:
//
//   i = I(t),   or   R i + d lambda / dt = V(t),   or   lambda as a circuit has it,
//   dx/dt = v,   m dv/dt = F + load(t, x, v).
//
// The magnetic system gives lambda and F. A step moves the body by the predicted force, solves the
// field there, and repeats that if the true force moves the body elsewhere.

#include "fem/dynamics/actuator.h"

#include <algorithm>

#include "fem/dynamics/bdf.h"

namespace fluxmap::fem {
namespace {

/// The root of a function that rises at least as steeply as its argument, roughly. It may jump, as
/// with dry friction, so the root is kept in a bracket.
template <class Function>
double rising_root(const Function& function, double guess) {
  double near = guess;
  double near_value = function(near);
  double far = near - near_value;
  double far_value = function(far);
  for (int widening = 0; near_value * far_value > 0 && far != near; ++widening) {
    if (widening == 8) throw StepFailure("the load gives the body no speed. Look for a pole in it");
    far += 3 * (far - near);
    far_value = function(far);
  }
  if (!std::isfinite(near_value + far_value))
    throw StepFailure("the load has no finite value. Look for a division by zero");
  const double resolution = 1e-12 * (std::abs(near) + std::abs(far));
  // The Illinois method.
  for (int trial = 0;
       trial < 100 && std::abs(far_value) > resolution && std::abs(far - near) > resolution;
       ++trial) {
    const double next = far - far_value * (far - near) / (far_value - near_value);
    const double value = function(next);
    near_value = value * far_value < 0 ? far_value : near_value / 2;
    near = value * far_value < 0 ? far : near;
    far = next;
    far_value = value;
  }
  return far;
}

}  // namespace

double source_peak(const CoilDrive& drive, double duration, int samples) {
  double peak = 0;
  for (int sample = 1; drive.source && sample <= samples; ++sample) {
    const double value = drive.source(duration * sample / samples);
    if (std::abs(value) > std::abs(peak)) peak = value;
  }
  return peak;
}

Actuator::Actuator(const TransientProblem& problem, const Travel& travel, MagneticSystem& system)
    : problem_(&problem),
      travel_(&travel),
      system_(&system),
      layout_{static_cast<int>(system.state_weights().size()),
              static_cast<int>(problem.drives.size()),
              static_cast<int>(problem.quantities.size())} {}

std::vector<double> Actuator::at_rest() {
  std::vector<double> y(layout_.size());
  const Terminals terminals = system_->solve_at_rest(std::span(y).first(layout_.states));
  std::ranges::copy(terminals.linkages, y.begin() + layout_.linkage(0));
  y[layout_.force()] = terminals.force;
  if (!problem_->motion) return y;
  y[layout_.speed()] = problem_->motion->initial_speed;
  for (const int side : {0, 1}) {
    if ((*travel_)[side].position != 0 || (side == 0 ? -1 : 1) * y[layout_.speed()] < 0) continue;
    resting_side_ = side;
    y[layout_.speed()] = 0;
  }
  return y;
}

std::vector<CoilCondition> Actuator::conditions(const Step& step) const {
  std::vector<CoilCondition> all(layout_.coils);
  for (int coil = 0; coil < layout_.coils; ++coil) {
    const CoilDrive& drive = problem_->drives[coil];
    if (drive.kind == CoilDrive::Kind::current) all[coil] = {1, 0, drive.source(step.time)};
    if (drive.kind == CoilDrive::Kind::circuit) all[coil] = {0, 1, step.imposed_linkages[coil]};
    if (drive.kind == CoilDrive::Kind::voltage) {
      all[coil] = {system_->series_resistance(coil) / step.rate, 1,
                   (drive.source(step.time) - step.history[layout_.linkage(coil)]) / step.rate};
    }
  }
  return all;
}

void Actuator::move_body(const Step& step, std::span<double> y) const {
  const Motion& motion = *problem_->motion;
  const auto position_at = [&](double speed) {
    return (speed - step.history[layout_.position()]) / step.rate;
  };
  const auto imbalance = [&](double speed) {
    const double force = y[layout_.force()] + motion.load(step.time, position_at(speed), speed);
    return speed + (step.history[layout_.speed()] - force / motion.inertia) / step.rate;
  };
  double& speed = y[layout_.speed()] = rising_root(imbalance, y[layout_.speed()]);
  double& position = y[layout_.position()] = position_at(speed);
  if (resting_side_ < 0) return;
  const auto& [low, high] = *travel_;
  if ((resting_side_ == 0 ? speed > 0 : speed < 0) && low.position < high.position) return;
  position = (*travel_)[resting_side_].position;
  speed = 0;
}

Terminals Actuator::solve_field(ImplicitStep step, std::span<double> y) {
  step.position = std::clamp(step.position, (*travel_)[0].position, (*travel_)[1].position);
  step.history = step.history.first(layout_.states);
  Terminals terminals = system_->solve(step, y.first(layout_.states));
  std::ranges::copy(terminals.linkages, y.begin() + layout_.linkage(0));
  std::ranges::copy(terminals.currents, y.begin() + layout_.current(0));
  y[layout_.force()] = terminals.force;
  return terminals;
}

Terminals Actuator::solve(const Step& step, std::span<double> y) {
  constexpr int max_moves = 4;
  ImplicitStep field{step.time, step.rate, step.history, 0, conditions(step), step.tolerance};
  if (!problem_->motion) return solve_field(field, y);
  move_body(step, y);
  for (int move = 0; move < max_moves; ++move) {
    field.position = y[layout_.position()];
    Terminals terminals = solve_field(field, y);
    move_body(step, y);
    if (std::abs(y[layout_.position()] - field.position) <= step.position_tolerance)
      return terminals;
  }
  throw StepFailure("the body and the field do not agree. Look at the `mass` and the `load`");
}

std::vector<double> Actuator::probe(std::span<const double> rest) {
  constexpr double small_voltage = 1;  // V, for a circuit
  const double rate = 10 / problem_->duration;
  std::vector<double> history(rest.size());
  std::ranges::transform(rest, history.begin(), [&](double y) { return -rate * y; });
  ImplicitStep step{-1, rate, history, 0, {}, 1e-3};
  for (int coil = 0; coil < layout_.coils; ++coil) {
    const CoilDrive& drive = problem_->drives[coil];
    const double peak = drive.kind == CoilDrive::Kind::circuit
                            ? small_voltage
                            : source_peak(drive, problem_->duration);
    step.coils.push_back(drive.kind <= CoilDrive::Kind::current
                             ? CoilCondition{1, 0, peak}
                             : CoilCondition{system_->series_resistance(coil) / rate, 1,
                                             peak / rate + rest[layout_.linkage(coil)]});
  }
  std::vector<double> y(rest.begin(), rest.end());
  if (problem_->motion) {
    const auto& [low, high] = *travel_;
    const double reach = std::min(0.05 * feature_size(problem_->device, *problem_->motion),
                                  0.1 * std::max(high.position, -low.position));
    y[layout_.position()] = step.position = high.position >= -low.position ? reach : -reach;
    y[layout_.speed()] += rate * reach;
  }
  solve_field(step, y);
  return y;
}

}  // namespace fluxmap::fem
