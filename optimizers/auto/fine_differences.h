#pragma once

#include "optimizers/surrogate/surrogate.h"

namespace fluxmap::optimizers {

/// Gives the surrogate the Jacobian of a fine model that has none, by differences.
class FineDifferences {
 public:
  FineDifferences(OptimizationRun& run, Surrogate& surrogate);

  /// `weights` are those of the outputs in the Lagrangian. Returns false if the model fails on both
  /// sides along some axis.
  bool take(const Vector& centre, const Vector& weights);
  /// Whether the surrogate's Jacobian was taken within one step of `point`.
  [[nodiscard]] bool covers(const Vector& point) const;
  [[nodiscard]] const Vector& steps() const { return steps_; }
  [[nodiscard]] int count() const { return count_; }

  [[nodiscard]] bool is_central() const { return is_central_; }
  void make_central() { is_central_ = true; }

 private:
  /// How the outputs differ along one axis, in multiples of the Lagrangian's noise.
  struct Signal {
    double first = 0;
    std::optional<double> second{};
  };

  [[nodiscard]] Vector steps_for(const Vector& centre) const;
  [[nodiscard]] std::vector<Vector> trial_points(const Vector& centre, int axis) const;
  std::optional<Signal> differentiate(SolvedPoint& centre, int axis, const Vector& weights,
                                      std::vector<SolvedPoint>& neighbours);
  /// Adapts the next step along an axis. Returns false if this one was too far off to be of use.
  bool adapt_step(int axis, const Signal& signal);

  OptimizationRun* run_;
  Surrogate* surrogate_;
  /// By axis: the latest step, the least that the noise calls for, and the most that the curvature
  /// allows.
  Vector steps_, shortest_, longest_;
  bool is_central_ = false;
  int count_ = 0;
};

}  // namespace fluxmap::optimizers
