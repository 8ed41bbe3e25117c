#pragma once

#include <vector>

#include "fem/dynamics/transient.h"

namespace fluxmap::fem {

/// What the axes and the columns of a device's table mean. The first axis is the position, and
/// each coil that can carry a current has one.
struct TableLayout {
  /// Throws an InputError if there would be too many axes.
  explicit TableLayout(const TransientProblem& problem);

  /// By axis after the first: its coil.
  std::vector<int> driven;
  /// The flux linkage of each coil, then the force on the body if there is one, then the others.
  std::vector<Quantity> columns;
  int force_column = -1;
  /// That of all space, if it follows from the co-energy but for a constant.
  int energy_column = -1;
  /// Whether something besides the coils and the magnets is switched on at the start.
  bool has_constant_drive;
  /// By quantity of the problem; -1 if the field has no part in it.
  std::vector<int> column_of;

  /// Whether the co-energy gives a column.
  [[nodiscard]] bool is_gradient(int column) const {
    return column == force_column || std::ranges::count(driven, column) > 0;
  }
};

/// Static solutions on a grid.
struct Table {
  /// By axis, in SI units. Each has 0 within its range, and a current has it as a knot.
  std::vector<std::vector<double>> knots;
  /// By column, and by point with the last axis running fastest.
  std::vector<std::vector<Dual>> values{};
  std::vector<std::vector<double>> errors{};
  /// The knots of the position, which may move with the design.
  std::vector<Dual> positions{};
  /// By coil, at rest; empty if the table has them at its origin.
  std::vector<Dual> rest_linkages{};
  /// By point: what the co-energy gains halfway to the next position. Only a test of errors has it.
  std::vector<double> bulges{};

  /// Between neighbouring points along an axis.
  [[nodiscard]] std::size_t stride(std::size_t axis) const;
  [[nodiscard]] std::size_t size() const { return knots.front().size() * stride(0); }
  [[nodiscard]] int knot_of(std::size_t point, std::size_t axis) const {
    return static_cast<int>(point / stride(axis) % knots[axis].size());
  }

  /// Each value made larger by its error. If it `alternates`, smaller at every other position.
  [[nodiscard]] Table perturbed(const TableLayout& layout, bool alternates) const;
  /// To first order, after a step in one variable.
  [[nodiscard]] Table shifted(int variable, double step) const;
};

}  // namespace fluxmap::fem
