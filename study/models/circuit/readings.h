#pragma once

#include <optional>
#include <vector>

#include "study/models/circuit/analysis_text.h"
#include "study/models/circuit/wave_formula.h"
#include "study/simulator.h"

namespace fluxmap::study {

/// A circuit model's analyses, and the numbers that its formulas take from them.
class Readings {
 public:
  struct Taken {
    /// By reading, with no error yet.
    std::vector<Estimate> estimates{};
    std::vector<std::string> warnings{};
    /// Of the first measure that has no value.
    std::optional<InputError> failure{};
    /// The least x above 0 that a measure is about.
    double earliest = HUGE_VAL;
  };

  /// What a small value is judged against: its waveform's peak, or that without a short spike.
  enum class Scale { peak, typical };

  /// Offers the measures to the model's scope. `words` are the netlist's, and must outlive this.
  Readings(Inputs& inputs, const std::vector<ConfigNode>& analyses, const circuits::Names& words,
           Scale scale);
  Readings(const Readings&) = delete;
  Readings& operator=(const Readings&) = delete;
  ~Readings() = default;

  [[nodiscard]] const std::vector<AnalysisText>& analyses() const { return analyses_; }
  [[nodiscard]] bool has(circuits::Analysis::Kind kind) const { return count_of(kind) > 0; }
  [[nodiscard]] Slots results() const;

  /// Nothing for a `min` or `max` of numbers.
  std::optional<Slot> compile(const Expression& call, const Origin& origin);
  /// Fills the slots of `results`.
  Taken take(Recording& recording, Values& values) const;

 private:
  using Kind = circuits::Analysis::Kind;

  struct Reading {
    WaveFormula wave;
    /// Null for a value at the operating point.
    const Measure* measure;
    Origin origin;
    Slots numbers{};
    Slot result = 0;
  };

  [[nodiscard]] long count_of(Kind kind) const;
  [[nodiscard]] int find_analysis(std::optional<Kind> kind, int occurrence,
                                  const Origin& origin) const;
  void bind(Reading& reading);

  Inputs* inputs_;
  const circuits::Names* words_;
  Scale scale_;
  std::vector<AnalysisText> analyses_;
  std::vector<Reading> readings_;
};

}  // namespace fluxmap::study
