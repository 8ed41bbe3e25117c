#pragma once

#include <optional>

#include "circuits/circuit.h"
#include "fem/dynamics/transient.h"
#include "study/models/circuit/parameter_links.h"

namespace fluxmap::study {

/// A user's netlist, with a model of each coil that has `nodes` between those.
class DriveCircuit {
 public:
  /// ngspice has given up at a tolerance tighter than its own, as it may at an ideal switch.
  struct TooTight {};
  enum class Truncation { tightened, unchanged };

  /// Build it once the device's inputs have been read.
  DriveCircuit(const SimulatorContext& setting, const ConfigNode& netlist);
  DriveCircuit(const DriveCircuit&) = delete;
  DriveCircuit& operator=(const DriveCircuit&) = delete;
  ~DriveCircuit() = default;

  /// The nodes and the devices.
  [[nodiscard]] const circuits::Names& words() const { return words_; }
  /// `vectors` are those that the outputs read.
  void finish(const SimulatorContext& setting, std::vector<std::string> vectors);
  [[nodiscard]] SimulatorSources sources() const;

  /// Loads the circuit, and returns its warnings.
  [[nodiscard]] std::vector<std::string> check(const Values& values) const;
  /// Gives `problem` its `run_circuit`. `resistances` are by coil of the device.
  void attach(const Values& values, std::span<const double> resistances, Truncation truncation,
              fem::TransientProblem& problem) const;

 private:
  struct Port {
    int coil;
    std::array<std::string, 2> nodes;
  };

  void read_ports(const SimulatorContext& setting, const ConfigNode& netlist);
  [[nodiscard]] std::vector<std::string> coil_cards() const;
  [[nodiscard]] std::vector<std::string> exchanged() const;
  [[nodiscard]] fem::CircuitTraces run(std::span<const double> parameters,
                                       circuits::Analysis analysis,
                                       const fem::CircuitPartner& partner) const;

  Slots device_inputs_;
  std::vector<circuits::Netlist> netlists_;
  ParameterLinks links_;
  circuits::Names words_;
  std::vector<Port> ports_;
  std::vector<std::string> vectors_;
  std::optional<circuits::Circuit> circuit_;
};

}  // namespace fluxmap::study
