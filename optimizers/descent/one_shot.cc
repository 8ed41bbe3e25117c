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

/// The piggyback iteration of Griewank, Gauger and Riehme (2005). With the step G and the cost f,
/// N = f + adjoint G; the state, the adjoint and the design each move once by G or a slope of N.
class OneShot {
 public:
  explicit OneShot(Search& search)
      : search_(&search), size_(search.space().size()), point_(search.space().start()) {
    const std::vector<double> first =
        search.problem().fixed_point->first_state(search.space().design(point_));
    state_ = Vector::Map(first.data(), std::ssize(first));
    adjoint_ = Vector::Zero(state_.size());
    tangents_ = adjoint_tangents_ = Matrix::Zero(state_.size(), size_);
    hessian_ = Matrix::Zero(size_, size_);
  }

  Verdict run() {
    const Options& options = search_->options();
    Path& path = search_->trail().path = {{"iteration", "state", "adjoint", "design"}, {}, true};
    bool is_held = true;

    for (int& iteration = search_->trail().iterations.emplace(1);; ++iteration) {
      const Linearised step = linearise(point_, state_);
      const Vector slopes = slopes_of_n(step);
      const double unrest = improve_hessian(step, slopes);
      is_held &= iteration <= options.one_shot.hold || unrest > settled;
      const Vector next_point = is_held ? point_ : improved_point(slopes.head(size_));

      const std::array changes{change_of(state_, step.state),
                               change_of(adjoint_, slopes.tail(state_.size())),
                               search_->space().distance(point_, next_point)};
      path.rows.push_back({1.0 * iteration, changes[0], changes[1], changes[2]});
      watch_swings(next_point);
      state_ = step.state;
      adjoint_ = slopes.tail(state_.size());
      point_ = next_point;

      if (!is_held && has_converged(path)) return stopped_at(*search_, point_);
      if (iteration == options.max_iterations.value_or(usual_iterations))
        return {Status::budget, "solve.max_iterations is spent, and the iteration has not settled"};
    }
  }

 private:
  static constexpr int usual_iterations = 10'000;
  /// The design first moves when H changes by less than this share in an iteration.
  static constexpr double settled = 1e-3;

  /// Slopes are by the point of the unit box, and then by the state.
  struct Linearised {
    Vector state;
    std::vector<Advance::Slope> slopes;
    Vector cost_slopes;

    [[nodiscard]] Vector times(const Vector& change) const {
      Vector product = Vector::Zero(state.size());
      for (const auto& [row, column, value] : slopes) product[row] += value * change[column];
      return product;
    }
    [[nodiscard]] Vector weighted_by(const Vector& weights) const {
      Vector product = Vector::Zero(cost_slopes.size());
      for (const auto& [row, column, value] : slopes) product[column] += value * weights[row];
      return product;
    }
  };

  static double change_of(const Vector& before, const Vector& after) {
    return (after - before).norm() / std::max({before.norm(), after.norm(), 1e-300});
  }

  /// H(-1) is the least that can converge, and need not. A design that swings without dying down
  /// gets shorter steps; one that is thrown across its whole range is lost.
  void watch_swings(const Vector& next_point) {
    constexpr int window = 100;
    const Vector step = next_point - point_;
    crossings_ = step.lpNorm<Eigen::Infinity>() == 1 ? crossings_ + 1 : 0;
    if (crossings_ == 10) throw SimulationError("the design is thrown from bound to bound");
    way_ += step.norm();
    if (*search_->trail().iterations % window != 0) return;
    if (way_ > 0.9 * last_way_ && way_ > 5 * (next_point - window_start_).norm()) damping_ *= 2;
    last_way_ = std::exchange(way_, 0);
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
    return largest(last) < 1e-14 || largest(last) < search_->tolerance() * (1 - ratio);
  }

  Linearised linearise(const Vector& point, const Vector& state) {
    stop_if_interrupted();
    ++search_->trail().steps;
    const std::vector<double> design = search_->space().design(point);
    Advance advance = search_->problem().fixed_point->advance(
        design, {state.data(), state.data() + state.size()});
    const auto columns = static_cast<int>(size_ + state.size());
    const auto fits = [&](const Advance::Slope& slope) {
      return slope.row >= 0 && slope.row < state.size() && slope.column >= 0 &&
             slope.column < columns;
    };
    if (std::ssize(advance.state) != state.size() || !std::ranges::all_of(advance.slopes, fits))
      throw Stop{{Status::failed, "the model's step does not fit the size of its state"}};
    const Vector stretch = search_->space().stretch(point);
    for (auto& [row, column, value] : advance.slopes) value *= column < size_ ? stretch[column] : 1;
    Linearised step{Vector::Map(advance.state.data(), state.size()), std::move(advance.slopes),
                    cost_slopes(design, advance.outputs, columns)};
    step.cost_slopes.head(size_).array() *= stretch.array();
    if (!step.state.allFinite()) throw SimulationError("the state is not finite");
    return step;
  }

  [[nodiscard]] Vector cost_slopes(const std::vector<double>& design,
                                   const std::vector<Output>& outputs, int columns) const {
    std::vector<Dual> variables(size_);
    for (int index = 0; index < size_; ++index)
      variables[index] = Dual(columns, index, design[index]);
    std::vector<Dual> simulated;
    for (const auto& wanted : search_->goal().simulated()) {
      const auto output = std::ranges::find(outputs, wanted.name, &Output::name);
      if (output == outputs.end() || output->values.size() != 1 || output->gradient.size() != 1 ||
          std::ssize(output->gradient[0]) != columns)
        throw Stop{
            {Status::failed, "the model's step gives no number with slopes for " + wanted.name}};
      simulated.push_back(with_slopes(output->values[0], output->gradient[0]));
    }
    Dual cost = 0.0;
    for (const Dual& aim : search_->goal().respond(variables, simulated).rows)
      cost += search_->form().is_match ? Dual(aim * aim / 2) : aim;
    return Vector::Map(slopes_of(cost, columns).data(), columns);
  }

  [[nodiscard]] Vector slopes_of_n(const Linearised& step) const {
    return step.cost_slopes + step.weighted_by(adjoint_);
  }

  /// One of the extra iterations that lead to H(lambda). N's second derivatives along a tangent are
  /// a difference of its slopes. Returns the relative change.
  double improve_hessian(const Linearised& step, const Vector& slopes) {
    const double lambda = search_->options().one_shot.lambda;
    const auto states = state_.size();
    const Matrix before = hessian_;
    for (int axis = 0; axis < size_; ++axis) {
      Vector way(size_ + states);
      way << Vector::Unit(size_, axis), tangents_.col(axis);
      const double length = point_[axis] < 0.5 ? 1e-7 : -1e-7;
      const Linearised beside =
          linearise(point_ + length * way.head(size_), state_ + length * way.tail(states));
      const Vector turn =
          (slopes_of_n(beside) - slopes) / length + step.weighted_by(adjoint_tangents_.col(axis));
      tangents_.col(axis) = step.times(way) / lambda;
      adjoint_tangents_.col(axis) = turn.tail(states) / lambda;
      hessian_.col(axis) = turn.head(size_);
    }
    if (!hessian_.allFinite()) throw SimulationError("the preconditioner is not finite");
    return hessian_.isZero(0) ? 1 : change_of(before.reshaped(), hessian_.reshaped());
  }

  [[nodiscard]] Vector improved_point(const Vector& slope) const {
    const Matrix positive =
        made_positive((hessian_ + hessian_.transpose()) / 2, Matrix::Identity(size_, size_));
    return inside_box(point_ + project_in_metric(point_, 1, slope, damping_ * positive));
  }

  Search* search_;
  int size_;
  Vector point_, state_, adjoint_;
  /// Z(lambda) and its adjoint, a column for each variable, and H(lambda).
  Matrix tangents_, adjoint_tangents_, hessian_;
  double damping_ = 1;
  int crossings_ = 0;
  /// How far the design has travelled in this window of iterations, and in the one before.
  double way_ = 0;
  double last_way_ = HUGE_VAL;
  Vector window_start_ = point_;
};

Verdict run_one_shot(Search& search) {
  refuse_constraints(search);
  refuse_kinks(search);
  if (!search.problem().fixed_point) {
    refuse_problem(search,
                   "needs a model that exposes its step: a compiled one, or a coupled one with no "
                   "`residual` and no sweep",
                   "auto");
  }
  try {
    return OneShot(search).run();
  } catch (const SimulationError& error) {
    return {Status::stalled, fmt::format("the iteration blew up at its step {}: {}",
                                         search.trail().iterations.value_or(0), error.what())};
  }
}

}  // namespace

Method one_shot_method() {
  return {{"one-shot", "State, adjoint and design advance together, on the model's own iteration"},
          run_one_shot,
          100};
}

}  // namespace fluxmap::optimizers
