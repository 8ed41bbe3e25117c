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

constexpr std::size_t most_path_rows = 100'000;

/// The shortest vector with `normals` times it at most `limits`; not finite if there is none
/// (Lawson and Hanson, 1974, chapter 23).
Vector shortest_within(const Matrix& normals, const Vector& limits) {
  const auto size = normals.cols();
  Matrix system(size + 1, normals.rows());
  system << -normals.transpose(), -limits.transpose();
  for (auto column : system.colwise()) column.normalize();
  const Vector target = Vector::Unit(size + 1, size);
  const Vector miss = system * solve_non_negative(system, target) - target;
  return miss.norm() > 1e-7 ? Vector(-miss.head(size) / miss[size]) : Vector::Constant(size, NAN);
}

/// Dean's (1988) flow down the gradient, projected on the constraints. A constraint that is missed
/// draws the flow back, and one that is near slows it, both at one rate.
class Flow {
 public:
  explicit Flow(Search& search)
      : search_(&search),
        respond_(search.fine_problem(true).respond),
        size_(search.space().size()),
        side_(search.space().typical_range()),
        stepper_(odeint::make_dense_output(search.tolerance() * side_ / 1000, 0.0,
                                           odeint::runge_kutta_dopri5<State>())) {}

  Verdict run() {
    if (!start()) return {Status::failed, "the fine model has no slopes at the start"};
    for (int& steps = search_->trail().iterations.emplace(0);; ++steps) {
      const Vector point = point_of(stepper_.current_state());
      const double speed = velocity_at(point).norm();
      const Visit* visit = search_->evaluations().visit(point, true);
      const Form& form = search_->form();
      const double scale =
          form.is_match ? form.utmost_slope(*respond_(point, true)) / side_ : first_speed_;
      if (speed <= search_->tolerance() * scale && search_->judge(*visit).feasible) {
        if (search_->options().flow.interval)
          add_row(stepper_.current_time(), stepper_.current_state());
        return {Status::converged,
                fmt::format("the flow has come to rest, at a speed of {:.1e}", speed), visit};
      }
      if (steps == search_->options().max_iterations)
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
    const Vector point = search_->starts().visit_start(true).point;
    const std::optional<Sample> response = respond_(point, true);
    if (!response) return false;
    const Sample cost = search_->form().smooth_cost(*response);
    first_speed_ = std::max(cost.jacobian.norm(), 1e-3 * std::abs(cost.values[0])) / side_;
    if (first_speed_ == 0) first_speed_ = 1;
    State state(size_ + 1);
    Vector::Map(state.data(), size_) = side_ * point;
    stepper_.initialize(state, 0, 0.01 * side_ / first_speed_);
    Path& path = search_->trail().path = {names_of(search_->problem().variables)};
    path.columns.insert(path.columns.begin(),
                        search_->options().flow.unit_speed ? "path length" : "flow time");
    add_row(0, state);
    return true;
  }

  /// Throws a SimulationError if there is none.
  Vector velocity_at(const Vector& point) {
    constexpr double rate = 20;  // in the time that crosses the cube at the first speed
    const std::optional<Sample> response = respond_(point, true);
    if (!response) throw SimulationError("the fine model fails on the flow's way");
    const Form& form = search_->form();
    std::vector<int> rows;
    std::vector<double> signs;
    for (int row = form.aims; row < form.rows(); ++row) {
      for (const double sign : {1, -1}) {
        if (sign < 0 && !form.constraints[row - form.aims].equality) continue;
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
      throw Stop{{Status::stalled, "the flow finds no way towards the constraints"}};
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
    throw Stop{
        {Status::stalled, "the flow's steps have vanished. The model may fail or jump here"}};
  }

  /// The unit-speed flow is the same curve, told by its length. Its steps in length so shrink as it
  /// nears the optimum, which fixed ones would overshoot.
  [[nodiscard]] double clock_of(double time, const State& state) const {
    return search_->options().flow.unit_speed ? state.back() : time;
  }

  void add_row(double time, const State& state) {
    std::vector<double> row = search_->space().design(point_of(state));
    row.insert(row.begin(), clock_of(time, state));
    search_->trail().path.rows.push_back(std::move(row));
  }

  void add_rows() {
    const std::optional<double> interval = search_->options().flow.interval;
    if (!interval) return add_row(stepper_.current_time(), stepper_.current_state());
    State state(size_ + 1);
    for (std::size_t row = search_->trail().path.rows.size(); row < most_path_rows; ++row) {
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

  Search* search_;
  Function respond_;
  int size_;
  double side_;
  double first_speed_ = 0;
  odeint::result_of::make_dense_output<odeint::runge_kutta_dopri5<State>>::type stepper_;
};

Verdict run_flow(Search& search) {
  refuse_kinks(search);
  try {
    return Flow(search).run();
  } catch (const SimulationError& error) {
    return {Status::stalled, error.what()};
  }
}

}  // namespace

Method flow_method() {
  return {{"flow", "The gradient flow on the fine model's constraints"}, run_flow, 100};
}

}  // namespace fluxmap::optimizers
