// Integrates the equations of actuator.cc in time. The method starts anew at each discontinuity:
// where a source jumps, and where the body hits a stop, which it does without a bounce.

#include "fem/dynamics/time_stepping.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/system/interrupt.h"
#include "core/system/progress.h"
#include "fem/dynamics/circuit_coupling.h"

namespace fluxmap::fem {
namespace {

/// The time that a jump takes, as a fraction of the duration.
constexpr double jump_length = 1e-9;
constexpr long max_time_steps = 2'000'000;
/// So many steps in a row may be far shorter than a jump.
constexpr int max_idle_steps = 100;
constexpr int samples_in_a_step = 3;
/// Of the local error: what the nonlinear solver may leave.
constexpr double solver_share = 0.1;

class Integration {
 public:
  Integration(const TransientProblem& problem, const Travel& travel, MagneticSystem& system,
              TimeStepping& stepping)
      : problem_(&problem),
        travel_(&travel),
        system_(&system),
        stepping_(&stepping),
        actuator_(problem, travel, system),
        layout_(actuator_.layout()),
        y_(actuator_.at_rest()),
        norm_(layout_, system.state_weights(), y_, stepping.tolerance, stepping.scales),
        circuit_(problem, layout_, y_),
        bdf_(norm_.weights(), std::bind_front(&Integration::correct, this),
             problem.duration / fewest_time_steps),
        instant_(jump_length * problem.duration) {
    // The probe may overrate a change, so only a small part of it is a safe floor.
    if (stepping.scales.empty()) norm_.include(actuator_.probe(y_), 0.03);
    waveforms_.currents.resize(layout_.coils);
    waveforms_.voltages.resize(layout_.coils);
    waveforms_.quantities.resize(layout_.quantities);
    for (const CoilDrive& drive : problem.drives)
      source_peaks_.push_back(std::abs(source_peak(drive, problem.duration, source_samples)));
  }

  Waveforms run() {
    jump(instant_, 0);
    if (problem_->run_circuit) {
      run_with_circuit();
    } else {
      advance_to(problem_->duration);
    }
    waveforms_.time.back() = problem_->duration;
    stepping_->scales = norm_.scales();
    return std::move(waveforms_);
  }

 private:
  static constexpr int source_samples = 2003;

  void correct(double time, double rate, std::span<const double> history, std::span<double> y) {
    const std::vector<double> linkages = circuit_.linkages_at(time);
    actuator_.solve({time, rate, history, linkages, solver_share * stepping_->tolerance,
                     solver_share * norm_.allowance(layout_.position())},
                    y);
    std::ranges::copy(system_->quantities(), y.begin() + layout_.quantity(0));
  }

  void restart(std::vector<double> slope, double first_step) {
    bdf_.restart(time_, y_, std::move(slope), first_step);
    is_start_recorded_ = false;
  }

  /// One very short step of Euler's implicit method finds the state just after a jump, and the
  /// integration goes on from `resumed`.
  void settle(double length, double resumed) {
    std::vector<double> history = y_;
    for (double& entry : history) entry /= -length;
    correct(time_ + length, 1 / length, history, y_);
    time_ = resumed;
    system_->accept();
    norm_.include(y_);
  }

  void jump(double length, double resumed) {
    settle(length, resumed);
    std::vector<double> slope(y_.size());
    slope[layout_.position()] = y_[layout_.speed()];
    restart(std::move(slope), 0.05 * stepping_->tolerance * problem_->duration);
  }

  void run_with_circuit() {
    const auto partner = [&](std::span<const TerminalSample> samples) {
      circuit_.follow(samples);
      advance_to(circuit_.times().back());
      return circuit_.times().back() < problem_->duration - 4 * instant_ ? next_companion()
                                                                         : CompanionModel();
    };
    CircuitTraces traces = problem_->run_circuit(partner, stepping_->tolerance);
    for (auto& [name, values] : traces.vectors) {
      for (const double time : waveforms_.time)
        waveforms_.circuit.vectors[name].push_back(interpolate_linearly(traces.time, values, time));
    }
    waveforms_.circuit.warnings = std::move(traces.warnings);
  }

  CompanionModel next_companion() {
    for (double length = step_limit(problem_->duration) - time_; true; length /= 4) {
      try {
        return circuit_.predict(
            time_ + std::clamp(length, 4 * instant_, std::max(bdf_.next_step(), 4 * instant_)),
            bdf_, actuator_, norm_);
      } catch (const StepFailure&) {
        if (length < 4 * instant_) throw;
      }
    }
  }

  [[nodiscard]] bool is_at_breakpoint() const {
    return passed_breakpoints_ < problem_->breakpoints.size() &&
           time_ > problem_->breakpoints[passed_breakpoints_] - 1.5 * instant_;
  }

  void advance_to(double end) {
    const std::vector<double>& breakpoints = problem_->breakpoints;
    while (time_ < end - instant_ / 2) {
      stop_if_interrupted();
      if (is_at_breakpoint()) {
        const double after = std::max(time_, breakpoints[passed_breakpoints_++]) + instant_;
        jump(after - time_, after);
        continue;
      }
      take_step(step_limit(end));
      report_progress(stepping_->activity, time_ / problem_->duration);
    }
  }

  /// The next step must not pass a breakpoint or a pulse, and a stop only just.
  [[nodiscard]] double step_limit(double end) const {
    if (passed_breakpoints_ < problem_->breakpoints.size())
      end = std::min(end, problem_->breakpoints[passed_breakpoints_] - instant_);
    double reach = std::min(end, time_ + bdf_.next_step());
    while (hides_a_pulse(reach)) end = reach = (time_ + reach) / 2;
    if (const auto impact = impact_between(time_, reach))
      end = std::min(end, impact->first + 1e-3 * (impact->first - time_) + instant_);
    return end;
  }

  /// Whether a source is far from the straight line between its values at both ends of the step.
  [[nodiscard]] bool hides_a_pulse(double end) const {
    const double spacing = problem_->duration / source_samples;
    for (int coil = 0; coil < layout_.coils && end - time_ > 2 * spacing; ++coil) {
      const auto& source = problem_->drives[coil].source;
      if (!source) continue;
      const double first = source(time_ + instant_);
      const double last = source(end);
      for (int sample = 1; time_ + sample * spacing < end; ++sample) {
        const double line = std::lerp(first, last, sample * spacing / (end - time_));
        if (std::abs(source(time_ + sample * spacing) - line) > 0.1 * source_peaks_[coil])
          return true;
      }
    }
    return false;
  }

  /// When the method's polynomial passes an end of the travel, and which.
  [[nodiscard]] std::optional<std::pair<double, int>> impact_between(double from, double to) const {
    if (!problem_->motion) return std::nullopt;
    const auto position_at = [&](double time) { return bdf_.at(time)[layout_.position()]; };
    const double last = position_at(to);
    const int side = last < (*travel_)[0].position ? 0 : 1;
    const auto is_beyond = [&](double position) {
      return side == 0 ? position < (*travel_)[0].position : position > (*travel_)[1].position;
    };
    if (!is_beyond(last) || side == actuator_.resting_side()) return std::nullopt;
    while (to - from > 1e-3 * instant_) {
      const double middle = (from + to) / 2;
      (is_beyond(position_at(middle)) ? to : from) = middle;
    }
    return std::pair{to, side};
  }

  void take_step(double limit) {
    if (++stepping_->steps > max_time_steps) {
      throw SimulationError(
          fmt::format("{} time steps have led only to {:g} s. Shorten the "
                      "`duration`, or raise `accuracy`",
                      max_time_steps, time_));
    }
    const double start = std::exchange(time_, bdf_.step(limit));
    idle_steps_ = time_ - start < 1e-2 * instant_ ? idle_steps_ + 1 : 0;
    if (idle_steps_ > max_idle_steps)
      throw StepFailure(fmt::format(
          "the time steps vanish at {:g} s. Look for a source or a load that is singular there",
          time_));
    system_->accept();
    const auto impact = impact_between(start, time_);
    if (impact) time_ = impact->first;
    record_step(start, impact || is_at_breakpoint());
    y_ = bdf_.at(time_);
    norm_.include(y_);
    if (impact) return stop_body(impact->second, limit - start);
    const int side = actuator_.resting_side();
    if (side >= 0 && y_[layout_.speed()] * (side == 0 ? 1 : -1) > 0 &&
        std::abs(y_[layout_.position()] - (*travel_)[side].position) >
            1e-6 * norm_.allowance(layout_.position()))
      actuator_.rest_at(-1);
  }

  void stop_body(int side, double last_step) {
    const auto& [stop, fault] = (*travel_)[side];
    if (!fault.empty())
      throw InputError(problem_->motion->origin, fmt::format("after {:.4g} s, {}", time_, fault));
    std::vector<double> slope = bdf_.at(time_, 1);
    y_[layout_.position()] = waveforms_.position.back() = stop;
    y_[layout_.speed()] = slope[layout_.position()] = slope[layout_.speed()] = 0;
    actuator_.rest_at(side);
    settle(instant_, time_ + instant_);
    restart(std::move(slope),
            std::max(0.1 * last_step, 0.05 * stepping_->tolerance * problem_->duration));
  }

  void record_step(double start, bool ends_in_a_corner) {
    if (!std::exchange(is_start_recorded_, true)) record(start);
    std::vector<double> times;
    for (int sample = 1; sample < samples_in_a_step; ++sample)
      times.push_back(std::lerp(start, time_, 1.0 * sample / samples_in_a_step));
    if (problem_->run_circuit) times = circuit_.times();
    // Samples that crowd towards a corner keep an interpolant from rounding it.
    for (double back = (time_ - start) / 12; ends_in_a_corner && back > 2e-3 * (time_ - start);
         back /= 4)
      times.push_back(time_ - back);
    std::ranges::sort(times);
    for (const double time : times) {
      if (time > waveforms_.time.back() && time < time_ - 1e-3 * instant_) record(time);
    }
    record(time_);
  }

  void record(double time) {
    const std::vector<double> y = bdf_.at(time);
    const std::vector<double> slope = bdf_.at(time, 1);
    waveforms_.time.push_back(time);
    // Just after a release, the polynomial may dip into the stop.
    const double position = y[layout_.position()];
    const double free = std::clamp(position, (*travel_)[0].position, (*travel_)[1].position);
    waveforms_.position.push_back(free);
    waveforms_.speed.push_back(y[layout_.speed()]);
    waveforms_.force.push_back(y[layout_.force()]);
    for (int coil = 0; coil < layout_.coils; ++coil) {
      const auto& [kind, source] = problem_->drives[coil];
      const double given = source ? source(std::max(time, instant_)) : 0;
      const double current = kind == CoilDrive::Kind::current ? given : y[layout_.current(coil)];
      double voltage = system_->series_resistance(coil) * current + slope[layout_.linkage(coil)];
      if (kind == CoilDrive::Kind::voltage) voltage = given;
      if (kind == CoilDrive::Kind::circuit) voltage = circuit_.voltage_at(coil, time);
      waveforms_.currents[coil].push_back(current);
      waveforms_.voltages[coil].push_back(voltage);
    }
    for (int index = 0; index < layout_.quantities; ++index) {
      waveforms_.quantities[index].push_back(y[layout_.quantity(index)] +
                                             coils_part_of(problem_->quantities[index]));
    }
  }

  /// What the coils' last sample adds to a quantity.
  [[nodiscard]] double coils_part_of(const Quantity& quantity) const {
    if (quantity.kind == Quantity::Kind::coil_current)
      return waveforms_.currents[quantity.coil].back();
    if (quantity.kind == Quantity::Kind::coil_voltage)
      return waveforms_.voltages[quantity.coil].back();
    double loss = 0;
    for (int coil = 0; coil < layout_.coils && quantity.kind == Quantity::Kind::loss; ++coil) {
      double named_turns = 0;
      double all_turns = 0;
      for (const int part : problem_->device.coils[coil].regions) {
        const double turns = std::abs(problem_->device.regions[part].turns.val());
        all_turns += turns;
        named_turns += quantity.regions.empty() || quantity.names(part) ? turns : 0;
      }
      loss += named_turns / all_turns * system_->series_resistance(coil) *
              std::pow(waveforms_.currents[coil].back(), 2);
    }
    return loss;
  }

  const TransientProblem* problem_;
  const Travel* travel_;
  MagneticSystem* system_;
  TimeStepping* stepping_;
  Actuator actuator_;
  ActuatorLayout layout_;
  double time_ = 0;
  std::vector<double> y_;
  ErrorNorm norm_;
  CircuitCoupling circuit_;
  Bdf bdf_;
  double instant_;  // s
  std::vector<double> source_peaks_;
  std::size_t passed_breakpoints_ = 0;
  int idle_steps_ = 0;
  bool is_start_recorded_ = false;
  Waveforms waveforms_;
};

}  // namespace

Waveforms simulate(const TransientProblem& problem, const Travel& travel, MagneticSystem& system,
                   TimeStepping& stepping) {
  return Integration(problem, travel, system, stepping).run();
}

}  // namespace fluxmap::fem
