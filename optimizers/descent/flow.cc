// Projected gradient flow (Dean, 1988). The design follows dx/dt = v, where v is the vector nearest
// to minus the cost's gradient that satisfies the linearised constraints.

#include <fmt/format.h>

#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include "core/text/spelling.h"
#include "optimizers/methods.h"
#include "optimizers/numerics/decompositions.h"
#include "optimizers/single_level/single_level.h"

namespace fluxmap::optimizers {
namespace {

namespace odeint = boost::numeric::odeint;

constexpr std::size_t max_path_rows = 100'000;

/// The shortest vector with `normals` times it at most `limits`; not finite if there is none
/// (Lawson and Hanson, 1974, chapter 23).
Vector shortest_within(const Matrix& normals, const Vector& limits) {
  const auto size = normals.cols();
  Matrix system(size + 1, normals.rows());
  system << -normals.transpose(), -limits.transpose();
  for (auto column : system.colwise()) column.normalize();
  const Vector target = Vector::Unit(size + 1, size);
  const Vector miss = system * nnls(system, target) - target;
  return miss.norm() > 1e-7 ? Vector(-miss.head(size) / miss[size]) : Vector::Constant(size, NAN);
}

/// Dean's (1988) flow down the gradient, projected on the constraints. A constraint that is missed
/// draws the flow back, and one that is near slows it, both at one rate.
class Flow {
 public:
  explicit Flow(OptimizationRun& run)
      : run_(&run),
        respond_(run.fine_problem(true).respond),
        size_(run.space().size()),
        side_(run.space().typical_range()),
        stepper_(odeint::make_dense_output(run.tolerance() * side_ / 1000, 0.0,
                                           odeint::runge_kutta_dopri5<State>())) {}

  Termination run() {
    if (!start()) return {Status::failed, "the fine model has no slopes at the start"};
    for (int& steps = run_->iteration_log().iterations.emplace(0);; ++steps) {
      const Vector point = point_of(stepper_.current_state());
      const double speed = velocity_at(point).norm();
      const FineEvaluation* fine_point = run_->evaluations().evaluate_fine(point, true);
      const ResponseLayout& form = run_->form();
      const double scale =
          form.is_least_squares ? form.utmost_slope(*respond_(point, true)) / side_ : first_speed_;
      if (speed <= run_->tolerance() * scale && run_->judge(*fine_point).feasible) {
        if (run_->options().flow.interval)
          add_row(stepper_.current_time(), stepper_.current_state());
        return {Status::converged,
                fmt::format("the flow has come to rest, at a speed of {:.1e}", speed), fine_point};
      }
      if (steps == run_->options().max_iterations)
        return {Status::budget, "solve.max_iterations is spent"};
      advance();
      add_rows();
    }
  }

 private:
  /// The place in a cube of `side_`, and then the length of the way there.
  using State = std::vector<double>;

  [[nodiscard]] Vector point_of(const State& state) const {
    return inside_box(Vector::Map(state.data(), size_) / side_);
  }

  bool start() {
    const Vector point = run_->starts().evaluate_start(true).point;
    const std::optional<ValueAndJacobian> response = respond_(point, true);
    if (!response) return false;
    const ValueAndJacobian cost = run_->form().smooth_cost(*response);
    first_speed_ = std::max(cost.jacobian.norm(), 1e-3 * std::abs(cost.values[0])) / side_;
    if (first_speed_ == 0) first_speed_ = 1;
    State state(size_ + 1);
    Vector::Map(state.data(), size_) = side_ * point;
    stepper_.initialize(state, 0, 0.01 * side_ / first_speed_);
    Path& path = run_->iteration_log().path = {names_of(run_->problem().variables)};
    path.columns.insert(path.columns.begin(),
                        run_->options().flow.unit_speed ? "path length" : "flow time");
    add_row(0, state);
    return true;
  }

  /// Throws a SimulationError if there is none.
  Vector velocity_at(const Vector& point) {
    constexpr double rate = 20;  // in the time that crosses the cube at the first speed
    const std::optional<ValueAndJacobian> response = respond_(point, true);
    if (!response) throw SimulationError("the fine model fails on the flow's way");
    const ResponseLayout& form = run_->form();
    std::vector<int> rows;
    std::vector<double> signs;
    for (int row = form.objective_count; row < form.rows(); ++row) {
      for (const double sign : {1, -1}) {
        if (sign < 0 && !form.constraints[row - form.objective_count].equality) continue;
        rows.push_back(row);
        signs.push_back(sign);
      }
    }
    const Vector sides = Vector::Map(signs.data(), std::ssize(signs));
    Matrix normals(sides.size() + 2 * size_, size_);
    normals << sides.asDiagonal() * response->jacobian(rows, Eigen::all),
        Matrix::Identity(size_, size_), -Matrix::Identity(size_, size_);
    Vector room(normals.rows());
    room << -sides.cwiseProduct(response->values(rows)), Vector::Ones(size_) - point, point;
    const Vector downhill =
        -form.smooth_cost(*response).jacobian.transpose() / (side_ * first_speed_);
    const Vector velocity = downhill + shortest_within(normals, rate * room - normals * downhill);
    if (!velocity.allFinite())
      throw Terminate{{Status::stalled, "the flow finds no way towards the constraints"}};
    return first_speed_ * velocity;
  }

  /// Steps back where the model fails.
  void advance() {
    const auto motion = [&](const State& state, State& rate, double /*time*/) {
      const Vector velocity = velocity_at(point_of(state));
      Vector::Map(rate.data(), size_) = velocity;
      rate.back() = velocity.norm();
    };
    const State from = stepper_.current_state();
    const double time = stepper_.current_time();
    for (double step = stepper_.current_time_step(); step > 1e-12 * side_ / first_speed_;
         step /= 4) {
      try {
        stepper_.do_step(motion);
        return;
      } catch (const SimulationError&) {
        stepper_.initialize(from, time, step / 4);
      }
    }
    throw Terminate{
        {Status::stalled, "the flow's steps have vanished. The model may fail or jump here"}};
  }

  /// The unit-speed flow is the same curve, told by its length. Its steps in length so shrink as it
  /// nears the optimum, which fixed ones would overshoot.
  [[nodiscard]] double clock_of(double time, const State& state) const {
    return run_->options().flow.unit_speed ? state.back() : time;
  }

  void add_row(double time, const State& state) {
    std::vector<double> row = run_->space().design(point_of(state));
    row.insert(row.begin(), clock_of(time, state));
    run_->iteration_log().path.rows.push_back(std::move(row));
  }

  void add_rows() {
    const std::optional<double> interval = run_->options().flow.interval;
    if (!interval) return add_row(stepper_.current_time(), stepper_.current_state());
    State state(size_ + 1);
    for (std::size_t row = run_->iteration_log().path.rows.size(); row < max_path_rows; ++row) {
      const double due = *interval * static_cast<double>(row);
      if (due > clock_of(stepper_.current_time(), stepper_.current_state())) return;
      double early = stepper_.previous_time();
      double late = stepper_.current_time();
      for (int halving = 0; halving < 60; ++halving) {
        const double middle = (early + late) / 2;
        stepper_.calc_state(middle, state);
        (clock_of(middle, state) < due ? early : late) = middle;
      }
      add_row(late, state);
    }
  }

  OptimizationRun* run_;
  VectorFunction respond_;
  int size_;
  double side_;
  double first_speed_ = 0;
  odeint::result_of::make_dense_output<odeint::runge_kutta_dopri5<State>>::type stepper_;
};

Termination run_flow(OptimizationRun& run) {
  refuse_kinks(run);
  try {
    return Flow(run).run();
  } catch (const SimulationError& error) {
    return {Status::stalled, error.what()};
  }
}

}  // namespace

Method flow_method() {
  return {{"flow", "The gradient flow on the fine model's constraints"}, run_flow, 100};
}

}  // namespace fluxmap::optimizers
