#pragma once

#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "optimizers/driver/level.h"
#include "optimizers/space_mapping/coarse_parameters.h"

namespace fluxmap::optimizers {

/// Above this relative noise, difference steps have to be long enough to be biased.
constexpr double noise_threshold = 1e-8;

/// The levels of a problem, finest first, with their accuracy and their noise.
class ModelHierarchy {
 public:
  ModelHierarchy(const Problem& problem, const DesignSpace& space, double tolerance);

  [[nodiscard]] const std::deque<Level>& all() const { return levels_; }
  [[nodiscard]] const Level& fine() const { return levels_.front(); }
  Level& fine() { return levels_.front(); }
  Level& coarsest() { return levels_.back(); }
  [[nodiscard]] bool has_coarse() const { return levels_.size() > 1 && !has_dropped_coarse_; }
  /// The outputs of the level below the finest.
  VectorFunction coarse() { return coarse_levels().front(); }
  /// The outputs of each level below the finest.
  std::vector<VectorFunction> coarse_levels();
  /// Null unless the coarse model declares them.
  [[nodiscard]] const CoarseParameters* own_variables() const {
    return own_variables_ ? &*own_variables_ : nullptr;
  }
  [[nodiscard]] const CoarseParameters* refit_parameters() const {
    return refit_ ? &*refit_ : nullptr;
  }

  /// The fine model's accuracy, or the tolerance if that is finer.
  [[nodiscard]] double accuracy() const;
  [[nodiscard]] double coarse_noise() const {
    return has_coarse() && !stand_in_ ? levels_[1].noise() : 0;
  }
  /// The relative noise of the fine model, and at least that of rounding.
  [[nodiscard]] double fine_noise() const;
  [[nodiscard]] double noise() const { return std::max(fine_noise(), coarse_noise()); }
  [[nodiscard]] bool is_noisy() const { return noise() > noise_threshold; }
  /// Takes the fine model to be noisier than it says. Returns false if that has reached its limit.
  bool raise_noise();

  /// Null unless the second level was derived from the first, and is still in use.
  Level* derived_level();
  /// A derived field model is only a few times cheaper than the fine one, so it is not searched
  /// globally.
  [[nodiscard]] bool is_coarse_expensive() const;
  /// From now on this cheap function answers for the derived level.
  void stand_in_for_coarse(VectorFunction function) { stand_in_ = std::move(function); }
  void drop_coarse() { has_dropped_coarse_ = true; }
  [[nodiscard]] bool has_dropped_coarse() const { return has_dropped_coarse_; }

 private:
  const Problem* problem_;
  double tolerance_;
  std::deque<Level> levels_;
  std::optional<CoarseParameters> own_variables_, refit_;
  VectorFunction stand_in_;
  bool has_dropped_coarse_ = false;
  double min_noise_ = 1e-14;
};

}  // namespace fluxmap::optimizers
