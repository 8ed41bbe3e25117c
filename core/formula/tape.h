#pragma once

#include <array>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "core/dual.h"

namespace fluxmap {

/// What has to be known before a value can be computed.
enum class Stage { constant, design, measured, simulated };

template <class Number>
struct OperationOn {
  std::string_view name;
  int arity;
  Number (*apply)(const Number&, const Number&);
};
using Operation = OperationOn<Dual>;

/// The operators and functions that every formula may use.
std::span<const Operation> operations();

/// The place of one number in a tape's values.
using Slot = int;
using Values = std::vector<Dual>;

/// Through `round`, `floor`, `ceil`, `sign` or a comparison alone, a derivative is zero everywhere.
enum class Dependence { none, through_steps, smooth };

/// All the formulas of a model as one straight list of operations, run stage by stage.
class Tape {
 public:
  struct Instruction {
    /// Its place among `operations()`.
    int operation;
    Slot first, second, result;
  };

  Slot constant(double value);
  /// A number that the caller writes into the values before it runs `stage`.
  Slot input(Stage stage);
  /// A unary operation ignores `second`. Operations on constants are done at once.
  Slot apply(std::string_view operation, Slot first, Slot second);
  /// `condition` is 1 or 0.
  Slot choose(Slot condition, Slot then, Slot otherwise);

  [[nodiscard]] int size() const { return static_cast<int>(stages_.size()); }
  /// Of all stages, in the order in which they run.
  [[nodiscard]] std::vector<Instruction> instructions() const;
  [[nodiscard]] Stage stage(Slot slot) const { return stages_[slot]; }
  [[nodiscard]] double constant_value(Slot slot) const { return constants_[slot]; }
  template <class Number = Dual>
  [[nodiscard]] std::vector<Number> blank_values() const {
    return {constants_.begin(), constants_.end()};
  }
  /// Marks every slot that one of `results` is computed from.
  [[nodiscard]] std::vector<bool> sources_of(std::span<const Slot> results) const;
  /// How the results depend on each of `inputs`.
  [[nodiscard]] std::vector<Dependence> dependence_on(std::span<const Slot> inputs,
                                                      std::span<const Slot> results) const;

  /// For a Dual or a HyperDual. `on_result` may change each value before the next one uses it.
  template <class Number>
  void run(Stage stage, std::vector<Number>& values,
           const std::function<void(Slot)>& on_result = {}) const;

 private:
  std::vector<double> constants_;
  std::vector<Stage> stages_;
  std::array<std::vector<Instruction>, 4> instructions_;
};

}  // namespace fluxmap
