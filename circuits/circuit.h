#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "circuits/analysis.h"
#include "circuits/netlist.h"
#include "circuits/setup.h"
#include "circuits/traces.h"
#include "circuits/worker_process.h"

namespace fluxmap::circuits {

/// One analysis, and the vectors wanted of it by ngspice's names.
struct AnalysisRequest {
  Analysis analysis;
  std::vector<std::string> vectors;
  /// For a transient in step with another simulator: the vectors that it is told, and its answer.
  std::vector<std::string> exchanged{};
  Partner partner{};
};

struct Outcome {
  /// By experiment.
  std::vector<Traces> traces;
  /// Those of ngspice.
  std::vector<std::string> warnings;
};

/// A netlist that is simulated at design after design, by as many threads as ask at once. Each
/// takes a worker that has the circuit loaded. A worker in which anything went wrong is not used
/// again, so no result can be that of an earlier design.
class Circuit {
 public:
  /// `parameters` are set to the `values` of each call. `vectors` are all that any experiment will
  /// want. `timeout` is in seconds. `cards` are added to the netlist.
  Circuit(Netlist netlist, std::vector<std::string> parameters, const Names& vectors,
          double timeout, const std::vector<std::string>& cards = {});

  [[nodiscard]] const Netlist& netlist() const { return netlist_; }
  [[nodiscard]] const Setup& setup() const { return setup_; }

  /// Throws an InputError, with the netlist's line, if ngspice cannot load the circuit, and a
  /// SimulationError unless every experiment runs to its end. With none, it only loads.
  Outcome simulate(std::span<const double> values,
                   std::span<const AnalysisRequest> experiments) const;

 private:
  enum class Truncation { tightened, unchanged };

  [[nodiscard]] std::unique_ptr<WorkerProcess> take_loaded_worker() const;
  [[nodiscard]] std::vector<std::string> cards_with(std::span<const double> values) const;
  [[nodiscard]] WorkerRequest request_for(std::span<const double> values,
                                          std::span<const AnalysisRequest> experiments,
                                          bool is_loaded, Truncation truncation) const;
  Outcome run(std::span<const double> values, std::span<const AnalysisRequest> experiments,
              Truncation truncation) const;

  Netlist netlist_;
  std::vector<std::string> parameters_;
  Setup setup_;
  /// The caller's, and those that make ngspice keep the vectors.
  std::vector<std::string> added_cards_;
  double timeout_;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<WorkerProcess>> idle_;
};

}  // namespace fluxmap::circuits
