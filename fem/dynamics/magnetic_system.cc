#include "fem/dynamics/magnetic_system.h"

#include <Eigen/LU>

namespace fluxmap::fem {

std::vector<double> current_changes(std::span<const CoilCondition> conditions,
                                    const Terminals& terminals) {
  const auto count = static_cast<int>(conditions.size());
  if (count == 0) return {};
  Eigen::MatrixXd matrix(count, count);
  Eigen::VectorXd misses(count);
  for (int row = 0; row < count; ++row) {
    const auto& [by_current, by_linkage, value] = conditions[row];
    for (int column = 0; column < count; ++column)
      matrix(row, column) = by_linkage * terminals.inductance[row * count + column];
    matrix(row, row) += by_current;
    misses[row] =
        value - by_current * terminals.currents[row] - by_linkage * terminals.linkages[row];
  }
  const Eigen::VectorXd changes = matrix.partialPivLu().solve(misses);
  return {changes.begin(), changes.end()};
}

}  // namespace fluxmap::fem
