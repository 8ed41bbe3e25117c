#pragma once

#include <optional>

#include "fem/dynamics/magnetic_system.h"
#include "fem/tables/piecewise_polynomial.h"
#include "fem/tables/table.h"

namespace fluxmap::fem {

/// The body has gone past an end of the table: the lower one for `side` 0.
struct BeyondTable {
  int side;
};

/// A device without eddy currents, from its table. All arguments must outlive it.
class TableSystem : public MagneticSystem {
 public:
  TableSystem(const TransientProblem& problem, const TableLayout& layout, const Table& table);

  /// Of the whole device, as a function of the position and the driven currents.
  [[nodiscard]] const PiecewisePolynomial& coenergy() const { return coenergy_; }

  [[nodiscard]] double series_resistance(int coil) const override {
    return problem_->device.coils[coil].resistance.val();
  }
  Terminals solve_at_rest(std::span<double> state) override;
  Terminals solve(const ImplicitStep& step, std::span<double> state) override;
  [[nodiscard]] std::vector<double> quantities() override;
  /// Throws a BeyondTable.
  void accept() override;

 private:
  [[nodiscard]] double column_at(int column) const;
  [[nodiscard]] Terminals terminals() const;

  const TransientProblem* problem_;
  const TableLayout* layout_;
  const Table* table_;
  /// How many bodies share the co-energy.
  double images_;
  PiecewisePolynomial coenergy_;
  /// By column, for those that the co-energy does not give.
  std::vector<std::optional<PiecewisePolynomial>> splines_;
  /// Of the last solution: the position within the table and the currents; and the true position.
  std::vector<double> point_;
  double position_ = 0;
};

}  // namespace fluxmap::fem
