#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "circuits/circuit.h"
#include "core/scope.h"

namespace fluxmap::study {

/// A formula of a circuit's vectors, such as `db(v(out)/v(in))`, taken sample by sample.
class WaveFormula {
 public:
  using Samples = std::vector<std::complex<double>>;

  /// The calls that make or shape a waveform.
  static std::vector<std::string> call_names();
  /// Whether an expression has a vector in it that no measure has turned into a number.
  static bool is_wave(const Expression& expression);

  /// Its numbers are compiled in `scope`. Throws an InputError for a name that the netlist lacks.
  WaveFormula(const Expression& expression, const Origin& origin, Scope& scope,
              const circuits::Netlist& netlist);

  /// By ngspice's names.
  [[nodiscard]] std::vector<std::string> vectors() const;
  /// The analysis that it names, as in `tran(...)`, or that `db` and `phase` imply; and which of
  /// several of that kind, from 1.
  [[nodiscard]] std::pair<std::optional<circuits::Analysis::Kind>, int> analysis() const;

  [[nodiscard]] Samples evaluate(const circuits::Traces& traces, const Values& values) const;

 private:
  void read_vector(const Expression& expression, const Origin& origin,
                   const circuits::Netlist& netlist);

  /// Empty for a number or a vector.
  std::string operation_;
  std::vector<WaveFormula> operands_;
  /// One vector, or two for a voltage between nodes. Ground is "".
  std::vector<std::string> vectors_;
  Slot number_ = 0;
  int occurrence_ = 1;
};

}  // namespace fluxmap::study
