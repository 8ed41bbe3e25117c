#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/formula/scope.h"
#include "study/models/circuit/measures.h"
#include "study/models/circuit/recording.h"

namespace fluxmap::study {

/// A formula of a circuit's vectors, such as `db(v(out)/v(in))`, taken sample by sample.
class WaveFormula {
 public:
  using Samples = std::vector<std::complex<double>>;

  /// The calls that make or shape a waveform.
  static std::vector<std::string> call_names();
  /// Whether an expression has a vector in it that no measure has turned into a number.
  static bool is_wave(const Expression& expression);

  /// Finds an analysis by its kind and by which of that kind it is, from 1; 0 for the only one.
  using AnalysisFinder = std::function<int(std::optional<circuits::Analysis::Kind>, int)>;

  /// Its numbers are compiled in `scope`. Throws an InputError for a name that is not among the
  /// netlist's `words`.
  WaveFormula(const Expression& expression, const Origin& origin, Scope& scope,
              const circuits::Names& words);

  /// Whether it names an analysis, as in `tran(...)`, or implies one, as `db` does.
  [[nodiscard]] bool has_own_analysis() const { return implied_kind().has_value(); }
  /// Settles which analysis each vector is taken from. Throws an InputError if that is ambiguous.
  void bind(const AnalysisFinder& find, const Origin& origin);
  /// Each with its analysis, by ngspice's names.
  [[nodiscard]] std::vector<std::pair<int, std::string>> vectors() const;

  /// Over the range that its analyses have in common.
  [[nodiscard]] Signal evaluate(Recording& recording, const Values& values) const;

 private:
  using Kind = circuits::Analysis::Kind;
  /// Gives the samples of the parts that it knows.
  using KnownParts = std::function<std::optional<Samples>(const WaveFormula&)>;

  void read_vector(const Expression& expression, const Origin& origin,
                   const circuits::Names& words);
  [[nodiscard]] std::optional<Kind> implied_kind() const;
  void add_named_analyses(std::set<std::pair<Kind, int>>& named) const;
  void bind_to(const std::function<int()>& outer, const AnalysisFinder& find);
  [[nodiscard]] std::set<int> analyses() const;
  [[nodiscard]] bool is_rational() const;
  /// The largest parts that are interpolated as a whole.
  void add_terms(Kind kind, std::vector<const WaveFormula*>& terms) const;
  [[nodiscard]] std::string key() const;

  [[nodiscard]] Samples combine(std::size_t count, const Values& values,
                                const KnownParts& known) const;
  /// At the samples of its one analysis.
  [[nodiscard]] Samples sample(const Recording& recording, const Values& values) const;
  [[nodiscard]] const circuits::RationalResponse& response(Recording& recording,
                                                           const Values& values) const;
  [[nodiscard]] Samples interpolate(const Signal& target, Recording& recording,
                                    const Values& values) const;

  /// Empty for a number or a vector.
  std::string operation_;
  std::vector<WaveFormula> operands_;
  /// One vector, or two for a voltage between nodes. Ground is "".
  std::vector<std::string> vectors_;
  Slot number_ = 0;
  int occurrence_ = 1;
  int analysis_ = 0;
};

}  // namespace fluxmap::study
