#pragma once

#include <optional>
#include <vector>

#include "optimizers/surrogate/correction.h"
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
  /// It also learns from the inherited designs nearest to the start.
  const Visit& visit_start();
  /// Learns the fine model's slope along a direction by one difference. Returns whether it could.
  bool probe(const Visit& centre, const Vector& direction);
  /// Several at once. Returns whether any could be taken.
  bool probe_all(const Visit& centre, const std::vector<Vector>& directions);

  /// A probe along a random direction. How much it surprises the present fit measures the doubt in
  /// all directions like it.
  bool sample(const Visit& centre, const Vector& direction);
  [[nodiscard]] int samples_at_centre() const { return static_cast<int>(surprises_.size()); }
  /// Drops what was learnt at a design where the coarse model is beyond correction.
  void forget(const Visit& visit);

  /// Fits the correction about `centre`; all below refers to that fit.
  void align(const Visit& centre);
  [[nodiscard]] Function outputs() const;
  /// The same correction on each level below the finest.
  [[nodiscard]] std::vector<Function> all_levels() const;
  /// How far the true slope of the Lagrangian along a unit direction may be from the surrogate's.
  /// `multipliers` are by row of the goal's own response.
  [[nodiscard]] std::vector<double> doubts(const Optimality& optimality,
                                           const Vector& multipliers) const;
  [[nodiscard]] bool has_evidence() const { return correction_->has_evidence(); }
  [[nodiscard]] int probe_count() const { return static_cast<int>(probed_.size()); }

 private:
  [[nodiscard]] std::optional<Sample> coarse(const Vector& point, bool with_jacobian) const;
  /// To either side, the better one first.
  [[nodiscard]] std::vector<Vector> probe_points(const Visit& centre,
                                                 const Vector& direction) const;
  [[nodiscard]] Function corrected(const Function& level) const;
  void learn(const Visit& visit, const Sample& coarse_outputs);
  [[nodiscard]] Vector output_scales() const;

  Search* search_;
  std::vector<Observation> observations_;
  Observation centre_;
  /// By output: the slope found less the slope expected, for each sample at the centre.
  std::vector<Vector> surprises_;
  bool has_exact_slopes_ = false;
  std::optional<Correction> correction_;
  Eigen::Index output_count_ = 0;
  std::vector<Vector> probed_;
};

}  // namespace fluxmap::optimizers
