#pragma once

#include <string>

#include "fem/dynamics/time_stepping.h"
#include "fem/tables/interpolation_error.h"
#include "fem/tables/table_sampler.h"

namespace fluxmap::fem {

/// The meshes that a table's positions hand on to the next design, as bytes and back.
std::string store_solvers(const TableSampler::Solvers& solvers);
TableSampler::Solvers restore_solvers(std::string_view bytes);

/// Simulates a device without eddy currents at one design, from tables that it samples where the
/// simulation goes. All arguments must outlive it.
class TableSolver {
 public:
  TableSolver(const TransientProblem& problem, const TransientTask& task,
              TableSampler::Solvers& solvers);

  TransientSolution solve();

  /// After `solve`: with the table shifted by a step in one variable, as `problem` is too.
  [[nodiscard]] Waveforms simulate_beside(const TransientProblem& problem, int variable,
                                          double step) const;
  /// After `solve`: the table for all the travel between two stops, and for larger currents of
  /// either sign.
  [[nodiscard]] Table whole_table();
  [[nodiscard]] const TableLayout& layout() const { return layout_; }

 private:
  [[nodiscard]] Waveforms simulate_on(const Table& table, TimeStepping& stepping) const;
  [[nodiscard]] InterpolationErrors interpolation_errors() const;
  /// Until it meets the tolerance. Returns whether it has changed.
  bool refine_table();
  Waveforms simulate_within_table();
  bool cover_currents(const Waveforms& waveforms);
  /// By measure: `weight` times its change on another table, or with another tolerance.
  [[nodiscard]] std::vector<Estimate> errors_from(const Table& table, double tolerance,
                                                  double weight, std::vector<Estimate> measures);
  /// Returns whether they meet the rule; if not, it has tightened what is to blame.
  bool estimate_errors(TransientSolution& solution);
  void write_series(const Waveforms& waveforms) const;

  const TransientProblem* problem_;
  const TransientTask* task_;
  Travel travel_;
  TableLayout layout_;
  TableSampler sampler_;
  Table table_;
  double interpolation_tolerance_ = 1;
  TimeStepping stepping_;
  /// Those that have been reached.
  CurrentRanges currents_;
};

}  // namespace fluxmap::fem
