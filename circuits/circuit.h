#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "circuits/analysis.h"
#include "circuits/netlist.h"
#include "circuits/worker_process.h"

namespace fluxmap::circuits {

/// One analysis, and the vectors wanted of it by ngspice's names.
struct Experiment {
  Analysis analysis;
  std::vector<std::string> vectors;
};

struct Traces {
  /// Time, frequency or the swept value; empty for an operating point.
  std::vector<double> axis;
  Plot vectors;
};

/// A row for each sample. An ac analysis has a real and an imaginary column for each vector.
std::string to_csv(const Traces& traces, const Analysis& analysis);

/// The same as an SVG chart, an ac analysis in decibels. Currents, which are far smaller than
/// voltages, are drawn only if `of_currents`, and then alone. Empty if there is nothing to draw.
std::string to_chart(const Traces& traces, const Analysis& analysis, bool of_currents);

/// A netlist that is simulated at design after design, by as many threads as ask at once. Each
/// takes a worker that has the circuit loaded. A worker in which anything went wrong is not used
/// again, so no result can be that of an earlier design.
class Circuit {
 public:
  /// `parameters` are set to the `values` of each call. `saved` are the vectors that a transient
  /// has to keep. `timeout` is in seconds.
  Circuit(const Netlist& netlist, std::vector<std::string> parameters,
          const std::vector<std::string>& saved, double timeout);

  /// Throws an InputError, with the netlist's line, if ngspice cannot load the circuit, and a
  /// SimulationError unless every experiment runs to its end. With none, it only loads.
  std::vector<Traces> simulate(std::span<const double> values,
                               std::span<const Experiment> experiments) const;

 private:
  [[nodiscard]] std::unique_ptr<WorkerProcess> take_loaded_worker() const;
  [[nodiscard]] std::vector<std::string> deck_with(std::span<const double> values) const;
  [[noreturn]] void refuse_netlist(const std::vector<std::string>& messages) const;

  std::string file_, settings_;
  std::vector<std::string> parameters_;
  std::vector<Netlist::Card> cards_;
  double timeout_;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<WorkerProcess>> idle_;
};

}  // namespace fluxmap::circuits
