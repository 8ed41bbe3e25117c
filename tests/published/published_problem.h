#pragma once

#include <string>
#include <vector>

#include "core/problem/goal.h"
#include "core/problem/problem.h"
#include "study/input/entry.h"

namespace fluxmap::test {

/// What a model tells the optimiser.
enum class Mode { derivatives, black_box, noisy };

/// An entry of problems.toml. Its outputs are the cost f and the left sides c1, c2, ...
class PublishedProblem {
 public:
  explicit PublishedProblem(const study::ConfigNode& entry);

  static std::vector<PublishedProblem> all();

  /// The coarse model is the published one, or else the fine one distorted by `seed`.
  [[nodiscard]] Problem problem(Mode mode, int levels, unsigned seed) const;
  [[nodiscard]] bool has_own_coarse_model() const { return !coarse_.empty(); }

  /// Free of noise, and with derivatives.
  [[nodiscard]] std::vector<Dual> outputs(std::span<const double> design) const {
    return evaluate(fine_, design);
  }

  struct Limit {
    /// 1 for <=, -1 for >=, and 0 for ==.
    int sign;
    double value;
  };

  std::string name;
  std::vector<Variable> variables;
  std::vector<Limit> limits;
  double optimum;

 private:
  class TestedModel;

  [[nodiscard]] std::vector<Dual> evaluate(const Slots& slots,
                                           std::span<const double> design) const;

  Tape tape_;
  Slots inputs_, fine_, coarse_;
  std::shared_ptr<const Goal> goal_;
};

}  // namespace fluxmap::test
