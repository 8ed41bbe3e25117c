#include "optimizers/decomposition/block.h"

#include <algorithm>

#include "core/system/parallel.h"
#include "optimizers/subproblem/local_search.h"

namespace fluxmap::optimizers {

Axes operator|(const Axes& first, const Axes& second) {
  Axes both;
  std::ranges::set_union(first, second, std::back_inserter(both));
  return both;
}

Block Block::remembering() const {
  using Memory = std::pair<Vector, std::optional<ValueAndJacobian>>;
  return {constraints,
          [own = respond, last = std::make_shared<Memory>()](const Vector& point) {
            if (last->first.size() != point.size() || last->first != point)
              *last = {point, own(point)};
            return last->second;
          },
          is_slow};
}

Block Block::within_budget(int axis) const {
  Block result = *this;
  result.constraints.insert(result.constraints.begin(), ResponseLayout::Constraint{});
  result.respond = [own = respond, axis](const Vector& point) -> std::optional<ValueAndJacobian> {
    const std::optional<ValueAndJacobian> rows = own(point);
    if (!rows) return std::nullopt;
    const Eigen::Index count = rows->values.size();
    ValueAndJacobian all{Vector::Zero(count + 1), Matrix::Zero(count + 1, point.size())};
    all.values.tail(count) = rows->values;
    all.jacobian.bottomLeftCorner(count, rows->jacobian.cols()) = rows->jacobian;
    all.values[1] -= point[axis];
    all.jacobian(1, axis) = -1;
    return all;
  };
  return result;
}

Block Block::without_constraints() const {
  return {{},
          [own = respond](const Vector& point) -> std::optional<ValueAndJacobian> {
            const std::optional<ValueAndJacobian> rows = own(point);
            if (!rows) return std::nullopt;
            return ValueAndJacobian{rows->values.head(1), rows->jacobian.topRows(1)};
          },
          is_slow};
}

Block sum_of(std::vector<Block> blocks) {
  Block sum;
  for (const Block& block : blocks)
    sum.constraints.insert(sum.constraints.end(), block.constraints.begin(),
                           block.constraints.end());
  const auto slow = std::ranges::count(blocks, true, &Block::is_slow);
  sum.is_slow = slow > 0;
  sum.respond = [blocks = std::move(blocks), slow, rows = 1 + std::ssize(sum.constraints)](
                    const Vector& point) -> std::optional<ValueAndJacobian> {
    std::vector<std::optional<ValueAndJacobian>> parts(blocks.size());
    for_each_index(static_cast<int>(blocks.size()), slow > 1,
                   [&](int index) { parts[index] = blocks[index].respond(point); });
    ValueAndJacobian all{Vector::Zero(rows), Matrix::Zero(rows, point.size())};
    Eigen::Index next = 1;
    for (const std::optional<ValueAndJacobian>& part : parts) {
      if (!part) return std::nullopt;
      const Eigen::Index constraints = part->values.size() - 1;
      all.values[0] += part->values[0];
      all.jacobian.row(0).head(part->jacobian.cols()) += part->jacobian.row(0);
      all.values.segment(next, constraints) = part->values.tail(constraints);
      all.jacobian.block(next, 0, constraints, part->jacobian.cols()) =
          part->jacobian.bottomRows(constraints);
      next += constraints;
    }
    return all;
  };
  return sum;
}

Penalty quadratic_penalty(double weight) {
  return [weight](double deviation, int /*axis*/) {
    return std::pair{weight * deviation * deviation, 2 * weight * deviation};
  };
}

Block penalty_block(const Axes& axes, const Vector& targets, const Penalty& penalty) {
  return {{}, [=](const Vector& point) {
            ValueAndJacobian sum{Vector::Zero(1), Matrix::Zero(1, point.size())};
            for (const int axis : axes) {
              const auto [value, slope] = penalty(point[axis] - targets[axis], axis);
              sum.values[0] += value;
              sum.jacobian(0, axis) = slope;
            }
            return std::optional(sum);
          }};
}

SearchBox SearchBox::near(const Vector& centre, const Vector& radii, const Axes& limited) const {
  SearchBox box = *this;
  box.lower(limited) = lower(limited).array().max(centre(limited).array() - radii(limited).array());
  box.upper(limited) = upper(limited).array().min(centre(limited).array() + radii(limited).array());
  return box;
}

std::optional<Iterate> minimise(const ResponseLayout& form, const Block& block, const Vector& start,
                                const SearchBox& box, const Vector& curvatures) {
  const Block whole = block.remembering();
  const auto with = [&](const Vector& free) {
    Vector point = start;
    point(box.axes) = free;
    return point;
  };
  Subproblem problem{form, {}, box.lower(box.axes), box.upper(box.axes), box.resolution};
  problem.respond = [&](const Vector& free, bool /*with_jacobian*/) {
    std::optional<ValueAndJacobian> rows = whole.respond(with(free));
    if (!rows) return rows;
    Matrix jacobian = Matrix::Zero(rows->values.size(), start.size());
    jacobian.leftCols(rows->jacobian.cols()) = rows->jacobian;
    rows->jacobian = jacobian(Eigen::all, box.axes);
    return rows;
  };
  problem.least_step = box.resolution;
  if (curvatures.size() > 0) problem.hessian = curvatures(box.axes).asDiagonal();
  std::optional<Iterate> found;
  if (!box.axes.empty()) {
    found = solve_locally(problem, start(box.axes));
  } else if (const auto rows = whole.respond(start)) {
    found = judge(form, {}, rows->values, problem.tolerance);
  }
  if (found) found->point = with(found->point);
  return found;
}

std::optional<Iterate> minimise(const Block& block, const Vector& start, const SearchBox& box,
                                const Vector& curvatures) {
  return minimise({.constraints = block.constraints}, block, start, box, curvatures);
}

}  // namespace fluxmap::optimizers
