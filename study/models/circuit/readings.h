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
  };

  /// Offers the measures to the model's scope. `words` are the netlist's, and must outlive this.
  Readings(const SimulatorContext& setting, const circuits::Names& words);
  Readings(const Readings&) = delete;
  Readings& operator=(const Readings&) = delete;
  ~Readings() = default;

  [[nodiscard]] const std::vector<AnalysisText>& analyses() const { return analyses_; }
  [[nodiscard]] bool has(circuits::Analysis::Kind kind) const { return count_of(kind) > 0; }
  [[nodiscard]] Slots results() const;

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
  std::optional<Slot> compile(const Expression& call, const Origin& origin);

  Inputs* inputs_;
  const circuits::Names* words_;
  std::vector<AnalysisText> analyses_;
  std::vector<Reading> readings_;
};

}  // namespace fluxmap::study
