#pragma once

#include <pagmo/algorithm.hpp>
#include <pagmo/population.hpp>

#include "optimizers/driver/run.h"

namespace fluxmap::optimizers {

/// One of pagmo's populations on the fine model, each generation of which is solved at once.
class Evolution {
 public:
  /// The numbers to be minimised at a point, from evaluations of the fine model.
  using Fitness = std::function<std::vector<double>(const Vector&)>;

  /// `start` is one of the `members`.
  Evolution(OptimizationRun& run, Fitness fitness, int objectives, const Vector& start,
            int members);
  Evolution(const Evolution&) = delete;
  Evolution& operator=(const Evolution&) = delete;
  ~Evolution() = default;

  /// `algorithm` must be set to one generation, and breed it from the one before alone.
  void advance(const pagmo::algorithm& algorithm);
  [[nodiscard]] const pagmo::population& population() const { return population_; }

 private:
  struct PagmoProblem;

  /// pagmo asks for one member at a time. A rehearsal with the same random numbers shows which it
  /// will ask for.
  void prefetch_generation(const std::function<void()>& rehearsal);

  OptimizationRun* run_;
  Fitness fitness_;
  std::optional<std::vector<Vector>> requested_;
  pagmo::population population_;
};

}  // namespace fluxmap::optimizers
