#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "fluxmap/sweep.h"
#include "study/capabilities.h"
#include "study/case.h"
#include "study/distributed/case_source.h"
#include "study/report/json.h"

namespace fluxmap::study {

class SweepJournal;

/// From `name=from:to:points`.
Range parse_range(const std::string& text);

/// A model on a grid of variables or parameters, the last running fastest.
class ParameterSweep {
 public:
  using Take = std::function<void(SweepPoint)>;

  /// Throws an InputError if the grid, the case or the model's name makes no sense.
  ParameterSweep(const Case& study, std::string model, std::vector<Range> ranges);

  [[nodiscard]] long size() const { return size_; }
  /// The case at the first point.
  [[nodiscard]] const Case& first_case() const { return first_case_; }
  /// The model's name and the ranges.
  [[nodiscard]] Json description() const;

  /// Hands each evaluation on in the grid's order, as soon as it can. A degenerate point is a
  /// failed evaluation. `journal` may be null.
  void run(SweepJournal* journal, const Take& take) const;

 private:
  using Deliver = std::function<void(long point, Evaluation)>;

  [[nodiscard]] std::vector<double> values_at(long point) const;
  [[nodiscard]] Case load_at(long point) const;
  [[nodiscard]] Case load_first();
  [[nodiscard]] std::vector<double> design_at(const Case& study, long point) const;
  [[nodiscard]] Meshes adapt_sliding_mesh() const;
  [[nodiscard]] long count_chains(bool slides) const;
  void solve_chain(long chain, const Meshes& first_meshes, SweepJournal* journal,
                   const Deliver& deliver) const;

  CaseSource case_source_;
  std::string model_;
  std::vector<Range> ranges_;
  long size_;
  std::vector<Variable> variables_;
  /// Whether each varied name is a variable, so that one model serves all points and its mesh can
  /// morph.
  bool can_morph_ = true;
  Case first_case_;
  bool keeps_meshes_;
};

}  // namespace fluxmap::study
