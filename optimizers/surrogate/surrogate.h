#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "optimizers/driver/run.h"
#include "optimizers/surrogate/correction.h"
#include "optimizers/surrogate/quasi_newton_model.h"

namespace fluxmap::optimizers {

/// The coarse model, corrected by all that the fine one has shown. Without a coarse model it is
/// the correction alone. That is a multiple secant update until the fine model's Jacobian is known
/// somewhere, and a quasi-Newton model from then on.
class Surrogate {
 public:
  explicit Surrogate(OptimizationRun& run);

  /// Solves both models, and learns nothing. Nothing if either fails there.
  std::optional<SolvedPoint> solve(const Vector& point);
  /// Solves the fine model and learns from it. Null if either model fails there.
  const FineEvaluation* evaluate_fine(const Vector& point);
  /// It also learns from the designs near the start that are solved already.
  const FineEvaluation& evaluate_start();
  /// Replaces what was known at that point.
  void learn(SolvedPoint solved);
  /// A derivative along one direction, while no Jacobian is known.
  void learn(Observation derivative) { derivatives_.push_back(std::move(derivative)); }
  /// Drops what was learnt at a design where the coarse model is beyond correction.
  void forget(const Vector& point);
  void forget_all_but(const Vector& point);

  /// Fits the correction about `centre`; all below refers to that fit.
  void align(const FineEvaluation& centre);
  [[nodiscard]] VectorFunction outputs() const;
  /// The same correction on each level below the finest.
  [[nodiscard]] std::vector<VectorFunction> all_levels() const;
  /// The corrected outputs, where the coarse ones are known.
  [[nodiscard]] ValueAndJacobian correct(const Vector& point, const ValueAndJacobian& coarse,
                                         bool with_jacobian) const;
  /// Of the weighted sum of the outputs, less the coarse model's own; empty if it is unknown.
  [[nodiscard]] Matrix hessian(const Vector& weights) const;
  /// The nearest point with a Jacobian; null if there is none.
  [[nodiscard]] const SolvedPoint* base() const { return data_.base; }
  /// A column for each of the nearest steps over which a change of the gradient is known.
  [[nodiscard]] Matrix secant_steps(Eigen::Index most, double shortest) const;

 private:
  [[nodiscard]] std::optional<ValueAndJacobian> coarse(const Vector& point,
                                                       bool with_jacobian) const;
  [[nodiscard]] std::optional<SolvedPoint> paired(const FineEvaluation& fine_point) const;
  [[nodiscard]] VectorFunction corrected(const VectorFunction& level) const;
  [[nodiscard]] SecantData secant_data(const Vector& centre) const;
  [[nodiscard]] Vector output_scales(const SolvedPoint& centre) const;

  OptimizationRun* run_;
  Eigen::Index output_count_ = 0;
  /// In the order of learning.
  std::deque<SolvedPoint> solved_;
  std::vector<Observation> derivatives_;
  /// Of the same model on other meshes, by mesh. They tell only of its curvature.
  std::vector<std::deque<SolvedPoint>> on_other_meshes_;
  SecantData data_{};
  std::optional<Correction> correction_;
  std::optional<QuasiNewtonModel> model_;
  /// Makes the model exact at a centre that is not its base point.
  Vector shift_;
};

}  // namespace fluxmap::optimizers
