#pragma once

#include <optional>
#include <vector>

#include "optimizers/correction.h"
#include "optimizers/optimality.h"
#include "optimizers/search.h"

namespace fluxmap::optimizers {

/// The coarse model, corrected by all that the fine one has shown. Without a coarse model it is
/// the correction alone.
class Surrogate {
 public:
  explicit Surrogate(Search& search);

  /// Solves the fine model and learns from it. Null if either model fails there.
  const Visit* visit(const Vector& point);
  const Visit& visit_first(const Vector& point);
  /// Learns the fine model's slope along a direction by one difference. Returns whether it could.
  bool probe(const Visit& centre, const Vector& direction);

  /// Fits the correction about `centre`; all below refers to that fit.
  void align(const Visit& centre);
  [[nodiscard]] Function outputs() const;
  /// How far the true slope of the Lagrangian along a unit direction may be from the surrogate's.
  [[nodiscard]] std::vector<double> doubts(const Optimality& optimality) const;
  [[nodiscard]] bool has_evidence() const { return correction_->has_evidence(); }
  [[nodiscard]] int probe_count() const { return probe_count_; }

 private:
  [[nodiscard]] std::optional<Sample> coarse(const Vector& point, bool with_jacobian) const;
  void learn(const Visit& visit, const Sample& coarse_outputs);
  [[nodiscard]] Vector output_scales() const;

  Search* search_;
  std::vector<Observation> observations_;
  Observation centre_;
  bool has_exact_slopes_ = false;
  std::optional<Correction> correction_;
  Eigen::Index output_count_ = 0;
  int probe_count_ = 0;
};

}  // namespace fluxmap::optimizers
