#include "circuits/worker/lockstep.h"

#include <ngspice/sharedspice.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "circuits/channel.h"
#include "core/cubic.h"

namespace fluxmap::circuits {
namespace {

/// The circuit takes at least so many steps in an interval.
constexpr double steps_in_an_interval = 4;

struct Lockstep {
  std::vector<std::string> exchanged{};
  double start = 0;
  Interval interval{};
  /// How many time points have been sent.
  std::size_t reported = 0;
};

Lockstep lockstep;

std::span<const double> samples_of(std::string name) {
  const vector_info* vector = ngGet_Vec_Info(name.data());
  if (vector == nullptr || vector->v_realdata == nullptr) return {};
  return {vector->v_realdata, static_cast<std::size_t>(vector->v_length)};
}

bool is_interval_over(double time) {
  const auto is_exceeded = [](const auto& limit) {
    const std::span<const double> samples = samples_of(limit.first);
    return !samples.empty() && std::abs(samples.back()) > limit.second;
  };
  return time >= lockstep.interval.end - 1e-6 * (lockstep.interval.end - lockstep.start) ||
         (time > lockstep.start && std::ranges::any_of(lockstep.interval.limits, is_exceeded));
}

void exchange(double time) {
  Reply reply{.plots = {Plot()}, .is_interim = true};
  std::size_t count = 0;
  for (const std::string& name : lockstep.exchanged) {
    const std::span<const double> samples = samples_of(name);
    count = samples.size();
    reply.plots.front()[name].assign(samples.begin() + std::min(count, lockstep.reported),
                                     samples.end());
  }
  std::optional<Interval> next =
      send(worker_socket, reply) ? receive_interval(worker_socket) : std::nullopt;
  if (!next) _exit(0);
  lockstep = {std::move(lockstep.exchanged), time, std::move(*next), count};
}

/// At `location` 0, ngspice has accepted the point at `time`, and has chosen its next step.
int synchronise(double time, double* step, double /*last_step*/, int /*redo*/, int /*id*/,
                int location, void* /*data*/) {
  if (location != 0) return 0;
  if (is_interval_over(time)) exchange(time);
  const double left = lockstep.interval.end - time;
  const double longest = (lockstep.interval.end - lockstep.start) / steps_in_an_interval;
  *step = std::min(*step, left / std::ceil(left / longest - 1e-6));
  // No sliver is left, from which ngspice would have to work its step up again.
  if (*step > left / 2 && *step < left * (1 - 1e-6)) *step = left / 2;
  return 0;
}

// NOLINTNEXTLINE(readability-non-const-parameter): ngspice fixes the signature
int external_voltage(double* voltage, double time, char* name, int /*id*/, void* /*data*/) {
  const auto& [end, sources, limits] = lockstep.interval;
  const auto source = sources.find(name);
  *voltage = source == sources.end()
                 ? 0
                 : cubic_through(source->second, (time - lockstep.start) / (end - lockstep.start));
  return 0;
}

}  // namespace

void begin_lockstep(const std::vector<std::string>& exchanged) {
  if (exchanged.empty()) return;
  lockstep = {exchanged};
  ngSpice_Init_Sync(external_voltage, nullptr, synchronise, nullptr, nullptr);
}

}  // namespace fluxmap::circuits
