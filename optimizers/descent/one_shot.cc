// One-shot optimisation (Griewank, Gauger and Riehme, 2005). For a state y = G(y, x), a cost f(y,
// x) and N = f + z . G, each iteration takes one step of each of
//
//   y <- G(y, x),   z <- dN/dy,   x <- x - inv(H) dN/dx,   where H is the preconditioner.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/problem/goal.h"
#include "core/system/interrupt.h"
#include "optimizers/descent/bounds.h"
#include "optimizers/manifold_mapping/iteration.h"
#include "optimizers/methods.h"
#include "optimizers/single_level/single_level.h"

namespace fluxmap::optimizers {
namespace {

class OneShot {
 public:
  explicit OneShot(OptimizationRun& run)
      : run_(&run), size_(run.space().size()), point_(run.space().start()) {
    const std::vector<double> first =
        run.problem().fixed_point->first_state(run.space().design(point_));
    state_ = Vector::Map(first.data(), std::ssize(first));
    adjoint_ = Vector::Zero(state_.size());
    tangents_ = adjoint_tangents_ = Matrix::Zero(state_.size(), size_);
    hessian_ = Matrix::Zero(size_, size_);
  }

  Termination run() {
    const Options& options = run_->options();
    Path& path =
        run_->iteration_log().path = {{"iteration", "state", "adjoint", "design"}, {}, true};
    bool is_held = true;

    for (int& iteration = run_->iteration_log().iterations.emplace(1);; ++iteration) {
      const Linearised step = linearise(point_, state_);
      const Vector gradients = slopes_of_n(step);
      const double unrest = improve_hessian(step, gradients);
      is_held &= iteration <= options.one_shot.hold || unrest > settled;
      const Vector next_point = is_held ? point_ : improved_point(gradients.head(size_));

      const std::array changes{change_of(state_, step.state),
                               change_of(adjoint_, gradients.tail(state_.size())),
                               run_->space().distance(point_, next_point)};
      path.rows.push_back({1.0 * iteration, changes[0], changes[1], changes[2]});
      watch_swings(next_point);
      state_ = step.state;
      adjoint_ = gradients.tail(state_.size());
      point_ = next_point;

      if (!is_held && has_converged(path)) return stopped_at(*run_, point_);
      if (iteration == options.max_iterations.value_or(usual_iterations))
        return {Status::budget, "solve.max_iterations is spent, and the iteration has not settled"};
    }
  }

 private:
  static constexpr int usual_iterations = 10'000;
  /// The design first moves when H changes by less than this fraction in an iteration.
  static constexpr double settled = 1e-3;

  /// Derivatives are by the point of the unit box, and then by the state.
  struct Linearised {
    Vector state;
    std::vector<Advance::Slope> gradients;
    Vector cost_gradient;

    [[nodiscard]] Vector times(const Vector& change) const {
      Vector product = Vector::Zero(state.size());
      for (const auto& [row, column, value] : gradients) product[row] += value * change[column];
      return product;
    }
    [[nodiscard]] Vector weighted_by(const Vector& weights) const {
      Vector product = Vector::Zero(cost_gradient.size());
      for (const auto& [row, column, value] : gradients) product[column] += value * weights[row];
      return product;
    }
  };

  static double change_of(const Vector& before, const Vector& after) {
    return (after - before).norm() / std::max({before.norm(), after.norm(), 1e-300});
  }

  /// A preconditioner of at least H(-1) is necessary for convergence, but not sufficient. The
  /// damping grows if the design oscillates, and the run ends if it keeps jumping from bound to
  /// bound.
  void watch_swings(const Vector& next_point) {
    constexpr int window = 100;
    const Vector step = next_point - point_;
    crossings_ = step.lpNorm<Eigen::Infinity>() == 1 ? crossings_ + 1 : 0;
    if (crossings_ == 10) throw SimulationError("the design is thrown from bound to bound");
    direction_ += step.norm();
    if (*run_->iteration_log().iterations % window != 0) return;
    if (direction_ > 0.9 * last_direction_ && direction_ > 5 * (next_point - window_start_).norm())
      damping_ *= 2;
    last_direction_ = std::exchange(direction_, 0);
    window_start_ = next_point;
  }

  /// The changes still to come, if they go on shrinking as of late, are within the tolerance.
  [[nodiscard]] bool has_converged(const Path& path) const {
    const auto largest = [&](std::size_t index) {
      return std::ranges::max(std::span(path.rows[index]).subspan(1));
    };
    const std::size_t last = path.rows.size() - 1;
    const std::size_t window = std::min<std::size_t>(last, 20);
    const double ratio =
        std::pow(largest(last) / largest(last - window), 1.0 / static_cast<double>(window));
    return largest(last) < 1e-14 || largest(last) < run_->tolerance() * (1 - ratio);
  }

  Linearised linearise(const Vector& point, const Vector& state) {
    stop_if_interrupted();
    ++run_->iteration_log().steps;
    const std::vector<double> design = run_->space().design(point);
    Advance advance =
        run_->problem().fixed_point->advance(design, {state.data(), state.data() + state.size()});
    const auto columns = static_cast<int>(size_ + state.size());
    const auto fits = [&](const Advance::Slope& slope) {
      return slope.row >= 0 && slope.row < state.size() && slope.column >= 0 &&
             slope.column < columns;
    };
    if (std::ssize(advance.state) != state.size() || !std::ranges::all_of(advance.slopes, fits))
      throw Terminate{{Status::failed, "the model's step does not fit the size of its state"}};
    const Vector stretch = run_->space().stretch(point);
    for (auto& [row, column, value] : advance.slopes) value *= column < size_ ? stretch[column] : 1;
    Linearised step{Vector::Map(advance.state.data(), state.size()), std::move(advance.slopes),
                    cost_gradient(design, advance.outputs, columns)};
    step.cost_gradient.head(size_).array() *= stretch.array();
    if (!step.state.allFinite()) throw SimulationError("the state is not finite");
    return step;
  }

  [[nodiscard]] Vector cost_gradient(const std::vector<double>& design,
                                     const std::vector<Output>& outputs, int columns) const {
    std::vector<Dual> variables(size_);
    for (int index = 0; index < size_; ++index)
      variables[index] = Dual(columns, index, design[index]);
    std::vector<Dual> simulated;
    for (const auto& wanted : run_->goal().simulated()) {
      const auto output = std::ranges::find(outputs, wanted.name, &Output::name);
      if (output == outputs.end() || output->values.size() != 1 || output->gradient.size() != 1 ||
          std::ssize(output->gradient[0]) != columns)
        throw Terminate{
            {Status::failed, "the model's step gives no number with slopes for " + wanted.name}};
      simulated.push_back(make_dual(output->values[0], output->gradient[0]));
    }
    Dual cost = 0.0;
    for (const Dual& objective_row : run_->goal().respond(variables, simulated).rows)
      cost +=
          run_->form().is_least_squares ? Dual(objective_row * objective_row / 2) : objective_row;
    return Vector::Map(gradient_of(cost, columns).data(), columns);
  }

  [[nodiscard]] Vector slopes_of_n(const Linearised& step) const {
    return step.cost_gradient + step.weighted_by(adjoint_);
  }

  /// One of the extra iterations that lead to H(lambda). N's second derivatives along a tangent are
  /// a difference of its derivatives. Returns the relative change.
  double improve_hessian(const Linearised& step, const Vector& gradients) {
    const double lambda = run_->options().one_shot.lambda;
    const auto states = state_.size();
    const Matrix before = hessian_;
    for (int axis = 0; axis < size_; ++axis) {
      Vector direction(size_ + states);
      direction << Vector::Unit(size_, axis), tangents_.col(axis);
      const double length = point_[axis] < 0.5 ? 1e-7 : -1e-7;
      const Linearised beside = linearise(point_ + length * direction.head(size_),
                                          state_ + length * direction.tail(states));
      const Vector turn = (slopes_of_n(beside) - gradients) / length +
                          step.weighted_by(adjoint_tangents_.col(axis));
      tangents_.col(axis) = step.times(direction) / lambda;
      adjoint_tangents_.col(axis) = turn.tail(states) / lambda;
      hessian_.col(axis) = turn.head(size_);
    }
    if (!hessian_.allFinite()) throw SimulationError("the preconditioner is not finite");
    return hessian_.isZero(0) ? 1 : change_of(before.reshaped(), hessian_.reshaped());
  }

  [[nodiscard]] Vector improved_point(const Vector& slope) const {
    const Matrix positive = make_positive_definite((hessian_ + hessian_.transpose()) / 2,
                                                   Matrix::Identity(size_, size_));
    return inside_box(point_ + project_in_metric(point_, 1, slope, damping_ * positive));
  }

  OptimizationRun* run_;
  int size_;
  Vector point_, state_, adjoint_;
  /// Z(lambda) and its adjoint, a column for each variable, and H(lambda).
  Matrix tangents_, adjoint_tangents_, hessian_;
  double damping_ = 1;
  int crossings_ = 0;
  /// How far the design has travelled in this window of iterations, and in the one before.
  double direction_ = 0;
  double last_direction_ = HUGE_VAL;
  Vector window_start_ = point_;
};

Termination run_one_shot(OptimizationRun& run) {
  refuse_constraints(run);
  refuse_kinks(run);
  if (!run.problem().fixed_point) {
    refuse_problem(run,
                   "needs a model that exposes its step: a compiled one, or a coupled one with no "
                   "`residual` and no sweep",
                   "auto");
  }
  try {
    return OneShot(run).run();
  } catch (const SimulationError& error) {
    return {Status::stalled, fmt::format("the iteration blew up at its step {}: {}",
                                         run.iteration_log().iterations.value_or(0), error.what())};
  }
}

}  // namespace

Method one_shot_method() {
  return {{"one-shot", "State, adjoint and design advance together, on the model's own iteration"},
          run_one_shot,
          100};
}

}  // namespace fluxmap::optimizers
