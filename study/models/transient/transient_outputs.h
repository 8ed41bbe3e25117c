#pragma once

#include <map>
#include <string>
#include <vector>

#include "fem/dynamics/transient.h"
#include "study/models/circuit/readings.h"
#include "study/models/field/field_outputs.h"

namespace fluxmap::study {

/// Compiles the outputs of a transient: the measures of circuits, taken of the calls of a field.
class TransientOutputs {
 public:
  /// Offers its calls to the scope. `device` must outlive it.
  TransientOutputs(DeviceFormulas& device, const SimulatorContext& setting);
  TransientOutputs(const TransientOutputs&) = delete;
  TransientOutputs& operator=(const TransientOutputs&) = delete;
  ~TransientOutputs() = default;

  /// Lets the outputs read these nodes and devices.
  void add_circuit(const circuits::Names& words);
  /// By ngspice's names.
  [[nodiscard]] std::vector<std::string> circuit_vectors() const;
  [[nodiscard]] std::vector<fem::Quantity> quantities_at(const Values& values) const {
    return field_.quantities_at(values);
  }
  [[nodiscard]] Slots results() const { return readings_.results(); }

  /// Fills the slots of `results`.
  Readings::Taken take(const fem::Waveforms& waveforms, Values& values) const;
  /// Each waveform that the outputs read, by the call that names it.
  [[nodiscard]] std::map<std::string, std::vector<double>> named_waveforms(
      const fem::Waveforms& waveforms, const Values& values) const;

 private:
  /// The time, the position, the speed, or else a formula of the field's quantities.
  struct Wave {
    std::string label;
    std::vector<double> fem::Waveforms::*own;
    Slot slot = 0;
  };

  std::optional<Slots> compile(const Expression& call, const Origin& origin);
  /// Those that a call or a name stands for; none if it is no waveform of the device.
  std::vector<Wave> waves_of(const Expression& part, const Origin& origin);
  /// With the device's waveforms as vectors of a circuit. Of a list, it takes one entry, and sets
  /// `length`.
  Expression with_vectors(Expression formula, std::size_t entry, std::size_t& length,
                          const Origin& origin);
  /// By wave.
  [[nodiscard]] std::vector<std::vector<double>> samples_of(const fem::Waveforms& waveforms,
                                                            const Values& values) const;

  Scope* scope_;
  bool has_motion_, has_circuit_ = false;
  circuits::Names words_;
  FieldOutputs field_;
  Readings readings_;
  std::vector<Wave> waves_;
};

}  // namespace fluxmap::study
