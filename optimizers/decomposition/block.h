#pragma once

#include <vector>

#include "optimizers/subproblem/subproblem.h"

namespace fluxmap::optimizers {

using Axes = std::vector<int>;

Axes operator|(const Axes& first, const Axes& second);

/// A term of the cost and some constraints, as functions of all the scaled unknowns. Each
/// architecture's subproblems are sums of these.
struct Block {
  /// The exact ones are the coupling, which a subproblem keeps even where it must miss the others.
  std::vector<ResponseLayout::Constraint> constraints{};
  /// The cost, and then the constraints. It always gives the Jacobian, which may lack the last
  /// columns.
  std::function<std::optional<ValueAndJacobian>(const Vector&)> respond{};
  /// Whether it is worth a core of its own.
  bool is_slow = false;

  /// The same, but it answers at once for the last point.
  [[nodiscard]] Block remembering() const;
  /// With no cost, and the constraint that this is at most the unknown `axis`.
  [[nodiscard]] Block within_budget(int axis) const;
  [[nodiscard]] Block without_constraints() const;
};

/// The costs added, and the constraints one after the other. Slow blocks are evaluated side by
/// side.
Block sum_of(std::vector<Block> blocks);

/// A penalty on a deviation from a target: its value, and its slope.
using Penalty = std::function<std::pair<double, double>(double deviation, int axis)>;

Penalty quadratic_penalty(double weight);
Block penalty_block(const Axes& axes, const Vector& targets, const Penalty& penalty);

/// Where a subproblem may look. The unknowns outside `axes` stay as they are.
struct SearchBox {
  Axes axes;
  /// Of all unknowns.
  Vector lower, upper;
  /// The shortest step that the models can resolve.
  double resolution;

  /// With `limited` within `radii` of `centre`.
  [[nodiscard]] SearchBox near(const Vector& centre, const Vector& radii,
                               const Axes& limited) const;
};

/// The local optimum or the least violation, by SQP, with the point in all unknowns. `curvatures`
/// may estimate the diagonal of the Hessian. Nothing if the block fails at `start`.
std::optional<Iterate> minimise(const Block& block, const Vector& start, const SearchBox& box,
                                const Vector& curvatures = {});

/// Likewise for any form of the response.
std::optional<Iterate> minimise(const ResponseLayout& form, const Block& block, const Vector& start,
                                const SearchBox& box, const Vector& curvatures = {});

}  // namespace fluxmap::optimizers
