#include "optimizers/descent/search_curve.h"

#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

#include "optimizers/descent/bounds.h"

namespace fluxmap::optimizers {
namespace {

/// Runge-Kutta steps as far as they are needed, joined by Hermite's cubics.
class Geodesic {
 public:
  Geodesic(RiemannianObjective& objective, const Vector& place, const Vector& velocity)
      : objective_(&objective),
        step_(objective.side() / (steps_across * velocity.norm())),
        moves_((velocity.array() != 0 || (place.array() > 0 && place.array() < objective.side()))
                   .cast<double>()),
        nodes_{{0, place, velocity}} {}

  CurvePoint operator()(double time) {
    while (end_ == HUGE_VAL && nodes_.back().time < time) extend();
    CurvePoint curve_point = between(std::min(time, end_));
    curve_point.place = snap_to_bounds(curve_point.place, objective_->side());
    return curve_point;
  }

 private:
  static constexpr double steps_across = 10;
  static constexpr std::size_t max_nodes = 100;

  void extend() {
    const auto size = moves_.size();
    const auto motion = [&](const std::vector<double>& state, std::vector<double>& rate, double) {
      const Vector velocity = Vector::Map(state.data() + size, size);
      const std::optional<ManifoldPoint> iterate = objective_->at(Vector::Map(state.data(), size));
      Vector::Map(rate.data(), size) = velocity;
      Vector::Map(rate.data() + size, size) =
          iterate ? Vector(objective_->acceleration(*iterate, velocity).cwiseProduct(moves_))
                  : Vector::Zero(size);
    };
    const CurvePoint last = nodes_.back();
    std::vector<double> state(last.place.begin(), last.place.end());
    state.insert(state.end(), last.velocity.begin(), last.velocity.end());
    stepper_.do_step(motion, state, last.time, step_);
    nodes_.push_back({last.time + step_, Vector::Map(state.data(), size),
                      Vector::Map(state.data() + size, size)});
    if (nodes_.size() == max_nodes) end_ = nodes_.back().time;
    if (is_inside(nodes_.back().place)) return;
    double inside = last.time;
    end_ = nodes_.back().time;
    for (int halving = 0; halving < 50; ++halving) {
      const double middle = (inside + end_) / 2;
      (is_inside(between(middle).place) ? inside : end_) = middle;
    }
  }

  [[nodiscard]] bool is_inside(const Vector& place) const {
    return place.minCoeff() >= 0 && place.maxCoeff() <= objective_->side();
  }

  [[nodiscard]] CurvePoint between(double time) const {
    if (nodes_.size() == 1) return nodes_.front();
    const std::size_t index = std::min(static_cast<std::size_t>(time / step_), nodes_.size() - 2);
    const CurvePoint& from = nodes_[index];
    const CurvePoint& to = nodes_[index + 1];
    const Vector mean = (to.place - from.place) / step_;
    const Vector square = 3 * mean - 2 * from.velocity - to.velocity;
    const Vector cube = from.velocity + to.velocity - 2 * mean;
    const double fraction = (time - from.time) / step_;
    return {time,
            from.place + step_ * fraction * (from.velocity + fraction * (square + fraction * cube)),
            from.velocity + fraction * (2 * square + 3 * fraction * cube)};
  }

  RiemannianObjective* objective_;
  double step_;
  Vector moves_;
  std::vector<CurvePoint> nodes_;
  double end_ = HUGE_VAL;
  boost::numeric::odeint::runge_kutta4<std::vector<double>> stepper_;
};

}  // namespace

SearchCurve straight_track(const Vector& place, double side, const Vector& velocity) {
  return [=, room = max_feasible_step(place, side, velocity)](double time) {
    time = std::min(time, room);
    return CurvePoint{time, snap_to_bounds(place + time * velocity, side), velocity};
  };
}

SearchCurve geodesic_track(RiemannianObjective& objective, const Vector& place,
                           const Vector& velocity) {
  return Geodesic(objective, place, velocity);
}

}  // namespace fluxmap::optimizers
