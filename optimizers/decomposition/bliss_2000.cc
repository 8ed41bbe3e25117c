// BLISS-2000 (Sobieszczanski-Sobieski, Altus, Phillips and Sandusky, 2003). Each discipline
// minimises f_i + w_i . y_i over its own variables, on a design of experiments in its inputs and
// the weights w_i. The system optimises the shared variables, the couplings and the weights on
// response surfaces of those optima. Then the box of the experiments moves and shrinks.

#include "optimizers/decomposition/coordination.h"
#include "optimizers/decomposition/response_surface.h"

namespace fluxmap::optimizers {
namespace {

/// The weight of the coupling `axis` is the further unknown `size + axis`.
class Bliss2000 {
 public:
  explicit Bliss2000(CoupledProblem& problem)
      : problem_(&problem),
        size_(static_cast<int>(problem.start().size())),
        bounds_(problem.box(problem.targets() | problem.couplings(), size_)),
        point_(Vector::Zero(2L * size_)),
        widths_(Vector::Constant(2L * size_, 0.25)),
        last_step_(0 * point_),
        copies_(problem.count()) {
    point_.head(size_) = problem.start();
    for (int index = 1; index < problem.count(); ++index) {
      copies_[index] = point_;
      bounds_.axes = bounds_.axes | weights_of(index);
    }
  }

  Cycle operator()() {
    SearchBox box = bounds_;
    centre_ = point_;
    box.lower = box.lower.cwiseMax(point_ - widths_);
    box.upper = box.upper.cwiseMin(point_ + widths_);
    std::vector<Block> blocks(problem_->count(), problem_->system().block);
    std::atomic<bool> has_failed = false;
    problem_->for_each_discipline([&](int index) {
      const std::optional<Block> surface = surface_of(index, box);
      if (surface) blocks[index] = *surface;
      if (!surface) has_failed = true;
    });
    if (has_failed) {
      widths_ /= 2;
      return {problem_->design_from(point_, copies_), 1, widths_.maxCoeff(),
              widths_.maxCoeff() < 1e-9};
    }
    const Vector step = point_or_end(minimise(sum_of(std::move(blocks)), point_, box)) - point_;
    point_ += step;
    problem_->for_each_discipline([&](int index) { optimum_at(index, point_); });

    for (const int axis : box.axes) {
      const bool goes_on =
          std::abs(step[axis]) > 0.9 * widths_[axis] && step[axis] * last_step_[axis] >= 0;
      widths_[axis] = std::min(widths_[axis] * (goes_on ? 1.4 : 0.6), 0.5);
    }
    // No side gets so thin that it could not follow the others.
    widths_ = widths_.cwiseMax(0.1 * widths_(problem_->targets()).maxCoeff());
    last_step_ = step;
    return {problem_->design_from(point_, copies_), problem_->mismatch(point_, copies_),
            step.head(size_).lpNorm<Eigen::Infinity>()};
  }

 private:
  /// Of |y_i - centre|^2, which is zero at the end. Weights alone reach no concave part of the
  /// outputs.
  static constexpr double proximal_weight = 0.2;

  [[nodiscard]] Axes weights_of(int discipline) const {
    const CoupledProblem::Subspace& own = problem_->subspaces()[discipline];
    Axes weights = own.unlinked.empty() ? Axes() : own.outputs;
    for (int& axis : weights) axis += size_;
    return weights;
  }

  /// Those of a discipline's constraints that its variables act on, or that give its couplings. It
  /// passes the others on to the system.
  [[nodiscard]] std::vector<bool> rows_kept_by(int discipline) const {
    const CoupledProblem::Subspace& own = problem_->subspaces()[discipline];
    const Axes steered = own.unlinked.empty() ? Axes() : own.unlinked | own.outputs;
    std::vector<bool> kept{false};
    for (const Partition::Row& row : problem_->partition().groups[discipline].rows) {
      if (row.kind == Partition::Row::Kind::cost) continue;
      kept.push_back(row.kind == Partition::Row::Kind::coupling ||
                     std::ranges::find_first_of(row.unknowns, steered) != row.unknowns.end());
    }
    return kept;
  }

  /// The rows of a discipline's block at its optimum, with its couplings for their equations.
  std::optional<Vector> optimum_at(int discipline, Vector point) {
    const CoupledProblem::Subspace& own = problem_->subspaces()[discipline];
    const std::vector<bool> kept = rows_kept_by(discipline);
    const Block eased{own.block.constraints, [&](const Vector& at) {
                        std::optional<ValueAndJacobian> rows = own.block.respond(at);
                        for (int row = 1; rows && row < std::ssize(kept); ++row) {
                          if (kept[row]) continue;
                          rows->values[row] = 0;
                          rows->jacobian.row(row).setZero();
                        }
                        return rows;
                      }};
    const Penalty weighted = [&](double change, int axis) {
      const double weight = point[size_ + axis];
      return std::pair{(weight + proximal_weight * change) * change,
                       weight + 2 * proximal_weight * change};
    };
    const Axes free = own.unlinked | own.outputs;
    point(free) = copies_[discipline](free);
    SearchBox box = problem_->box(free, size_);
    box.lower(own.outputs).setConstant(-HUGE_VAL);
    box.upper(own.outputs).setConstant(HUGE_VAL);
    const auto found =
        minimise(sum_of({eased, penalty_block(own.outputs, centre_, weighted)}), point, box);
    const auto rows = found ? own.block.respond(found->point) : std::nullopt;
    if (!rows) return std::nullopt;
    copies_[discipline] = found->point;
    Vector values = rows->values;
    values.tail(std::ssize(own.outputs)) = found->point(own.outputs);
    return values;
  }

  std::optional<Block> surface_of(int discipline, SearchBox box) {
    const CoupledProblem::Subspace& own = problem_->subspaces()[discipline];
    box.axes = own.linked;
    std::erase_if(box.axes, [&](int axis) { return std::ranges::count(own.outputs, axis) > 0; });
    box.axes = box.axes | weights_of(discipline);
    // A constraint that the discipline has met in every experiment is none for the system.
    std::vector<bool> is_met = rows_kept_by(discipline);
    const auto experiment = [&](const Vector& point) {
      std::optional<Vector> values = optimum_at(discipline, point);
      for (int row = 1; values && row < values->size(); ++row) {
        const double miss =
            own.block.constraints[row - 1].equality ? std::abs((*values)[row]) : (*values)[row];
        is_met[row] = is_met[row] && miss <= 1e3 * box.resolution;
      }
      return values;
    };
    const std::optional<Block> surface = fit_response_surface(experiment, point_, box);
    if (!surface) return std::nullopt;
    return Block{own.block.constraints,
                 [&own, is_met, fitted = surface->respond](const Vector& point) {
                   ValueAndJacobian rows = fitted(point).value();
                   const auto first_output = rows.values.size() - std::ssize(own.outputs);
                   for (int row = 1; row < rows.values.size(); ++row) {
                     if (row >= first_output) {
                       rows.values[row] -= point[own.outputs[row - first_output]];
                       rows.jacobian(row, own.outputs[row - first_output]) = -1;
                     } else if (is_met[row]) {
                       rows.values[row] = 0;
                       rows.jacobian.row(row).setZero();
                     }
                   }
                   return std::optional(rows);
                 }};
  }

  CoupledProblem* problem_;
  int size_;
  SearchBox bounds_;
  Vector point_, widths_, last_step_, centre_;
  std::vector<Vector> copies_;
};

Cycles begin_bliss_2000(CoupledProblem& problem) { return Bliss2000(problem); }

}  // namespace

DistributedArchitecture bliss_2000_architecture() { return {"bliss-2000", begin_bliss_2000}; }

}  // namespace fluxmap::optimizers
