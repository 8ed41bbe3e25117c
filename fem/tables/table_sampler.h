#pragma once

#include <map>
#include <set>

#include "fem/dynamics/travel.h"
#include "fem/tables/table.h"

namespace fluxmap::fem {

/// Chooses the knots of a table, and solves the static field at them. All arguments must outlive
/// it.
class TableSampler {
 public:
  /// By position, in steps of the first grid. They carry their meshes from design to design.
  using Solvers = std::map<double, Solver>;

  TableSampler(const TransientProblem& problem, const Travel& travel, const TableLayout& layout,
               const Task& task, Solvers& solvers);

  /// Solves the points that are new.
  Table table();
  /// Forgets the samples, and solves the next ones to this accuracy.
  void set_accuracy(double accuracy);
  [[nodiscard]] double accuracy() const { return accuracy_; }

  /// Puts a few even knots over this range in place of those of a current.
  void fit_currents(std::size_t axis, double low, double high);
  /// These return whether they have added knots. This one doubles the positions' range on one side.
  bool widen_positions(int side);
  bool cover_current(std::size_t axis, double current);
  /// Halves the intervals whose errors, by axis, exceed the tolerance.
  bool refine(const std::vector<std::vector<double>>& errors, double tolerance);

  /// The field at any point, with its files.
  void write_field(double position, std::span<const double> currents,
                   const std::filesystem::path& file) const;
  /// Of all samples.
  [[nodiscard]] const Solution& remarks() const { return remarks_; }

 private:
  /// By position in steps, and currents.
  using Samples = std::map<std::pair<double, std::vector<double>>, Solution>;

  void choose_positions(const Travel& travel);
  void choose_currents();
  [[nodiscard]] Dual position_at(double steps) const;
  /// `currents` are by axis after the first.
  [[nodiscard]] Device device_at(const Dual& position, std::span<const double> currents) const;
  [[nodiscard]] Solver nearest_solver(double steps) const;
  [[nodiscard]] Task task_for(std::span<const double> floors) const;
  Solution solve(Solver& solver, const Device& device, std::span<const double> floors) const;
  /// Returns those that are new.
  Samples sample_position(double steps, std::vector<std::vector<double>> currents,
                          Solver& solver) const;
  void sample_all(const std::vector<std::vector<double>>& currents);
  void note(Solution& solution);

  const TransientProblem* problem_;
  const TableLayout* layout_;
  const Task* task_;
  Solvers* solvers_;
  double accuracy_;
  /// The position is anchor + steps * spacing, for steps between the ends.
  Dual anchor_ = 0.0, spacing_ = 1.0;
  std::array<double, 2> ends_{};
  /// By axis, the first in steps.
  std::vector<std::set<double>> knots_;
  Samples samples_;
  std::optional<Solution> at_rest_;
  Solution remarks_;
};

}  // namespace fluxmap::fem
