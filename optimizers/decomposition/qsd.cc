// Quasiseparable decomposition (Haftka and Watson, 2005). The system gives each discipline the
// shared variables s and a budget b_i, and minimises f_0 + sum b_i subject to m_i* <= 0, where
//
//   m_i*(s, b_i) = min over x_i of max(c_i, f_i - b_i).
//
// By the envelope theorem, its derivative is that of those rows, weighted with their multipliers.

#include <fmt/format.h>

#include "optimizers/decomposition/targets.h"

namespace fluxmap::optimizers {
namespace {

std::optional<ValueAndJacobian> least_margin(Targets& targets, int discipline, Vector point) {
  const CoupledProblem::Subspace& own = targets.subspaces[discipline];
  const auto count = static_cast<int>(own.block.constraints.size());
  const Block margins{
      {}, [&](const Vector& at) {
        std::optional<ValueAndJacobian> rows = own.block.respond(at);
        if (rows)
          rows = {Vector(rows->values.tail(count)), Matrix(rows->jacobian.bottomRows(count))};
        return rows;
      }};
  SearchBox box = targets.system_box;
  box.axes = own.unlinked;
  point(own.unlinked) = targets.copies[discipline](own.unlinked);
  const std::optional<Iterate> found = minimise({.objective_count = count}, margins, point, box);
  if (!found) return std::nullopt;
  targets.copies[discipline] = found->point;
  const Matrix jacobian = margins.respond(found->point).value().jacobian;
  Eigen::Index largest = 0;
  ValueAndJacobian rows{Vector{{0, found->response.maxCoeff(&largest)}},
                        Matrix::Zero(2, jacobian.cols())};
  const Vector weights =
      found->multipliers.size() > 0 ? found->multipliers : Vector::Unit(count, largest);
  rows.jacobian.row(1) = weights.transpose() * jacobian;
  return rows;
}

Cycles begin_qsd(CoupledProblem& problem) {
  return [&problem, targets = Targets(problem, true)]() mutable {
    std::vector<Block> margins;
    for (int index = 1; index < problem.count(); ++index) {
      const CoupledProblem::Subspace& own = targets.subspaces[index];
      const auto margin = [&, index](const Vector& point) {
        return least_margin(targets, index, point);
      };
      // With nothing to choose, the largest row would only add kinks.
      margins.push_back(own.unlinked.empty()
                            ? own.block
                            : Block{{{.equality = false}}, margin, own.block.is_slow});
    }
    Cycle cycle = targets.advance(std::move(margins));
    cycle.mismatch = 0;
    return cycle;
  };
}

std::string objection_of_qsd(const Partition& partition) {
  for (const Partition::Group& group : std::span(partition.groups).subspan(1)) {
    for (const Partition::Row& row : group.rows) {
      if (row.kind == Partition::Row::Kind::coupling ||
          row.kind == Partition::Row::Kind::equality) {
        return fmt::format(
            "needs disciplines that share only design variables, and have only inequalities. "
            "The equation of '{}' in '{}' leaves no margin",
            row.text, group.name);
      }
    }
  }
  return "";
}

}  // namespace

DistributedArchitecture qsd_architecture() { return {"qsd", begin_qsd, objection_of_qsd}; }

}  // namespace fluxmap::optimizers
