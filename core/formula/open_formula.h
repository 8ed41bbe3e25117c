#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/formula/scope.h"

namespace fluxmap {

/// A formula with arguments of its own, such as a point or the time, which a solver evaluates many
/// times at one design.
class OpenFormula {
 public:
  /// An argument whose name is empty cannot be used. The other names must be known by the `latest`
  /// stage.
  OpenFormula(const Formula& formula, Scope& outer, const std::vector<std::string>& arguments,
              Stage latest = Stage::design);

  /// The slots of the outer scope whose values `at` takes.
  [[nodiscard]] const Slots& inputs() const { return outer_inputs_; }
  /// Whether it uses an argument.
  [[nodiscard]] bool varies() const { return varies_; }
  [[nodiscard]] Dual at(std::span<const Dual> arguments, std::span<const Dual> inputs) const;
  /// The results of its comparisons and roundings. It can jump only where one of these changes.
  [[nodiscard]] std::vector<double> decisions_at(std::span<const Dual> arguments,
                                                 std::span<const Dual> inputs) const;

 private:
  [[nodiscard]] Values values_at(std::span<const Dual> arguments,
                                 std::span<const Dual> inputs) const;

  Tape tape_;
  Slot result_ = 0;
  Slots arguments_, outer_inputs_, inputs_, decisions_;
  bool varies_ = false;
};

}  // namespace fluxmap
