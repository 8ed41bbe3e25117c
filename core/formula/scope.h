#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/formula/formula.h"
#include "core/formula/tape.h"

namespace fluxmap {

/// One slot for a number, several for a list.
using Slots = std::vector<Slot>;

/// Gives names their meaning and compiles formulas into a program. Names may be defined in any
/// order: each is compiled on first use, which is also where a cycle shows.
class Scope {
 public:
  /// Compiles a call that a model kind offers, such as `force_y(coil)`, or declines it.
  using CallHandler = std::function<std::optional<Slot>(const Expression&, const Origin&)>;

  explicit Scope(Tape& tape);

  void define(const std::string& name, Formula formula);
  void define(const std::string& name, const Origin& origin, std::function<Slots()> compile);
  /// Frees a name that nothing has used yet.
  void forget(const std::string& name) { entries_.erase(name); }
  /// The name "@" stands for all names that start with it.
  void offer_calls(std::vector<std::string> names, CallHandler handler);
  /// Lets `min`, `max`, `mean`, `sum` and `rms` of one argument reduce a list.
  void allow_lists() { lists_allowed_ = true; }

  [[nodiscard]] bool defines(const std::string& name) const { return entries_.contains(name); }
  [[nodiscard]] bool is_used(const std::string& name) const;
  /// The arguments of all sines, cosines and tangents so far.
  [[nodiscard]] const std::vector<std::pair<Slot, Origin>>& angles() const { return angles_; }
  [[nodiscard]] Tape& tape() const { return *tape_; }

  Slots look_up(const std::string& name, const Origin& origin);
  /// Operations on lists go element by element.
  Slots compile(const Expression& expression, const Origin& origin);
  Slots combine(std::string_view operation, const Slots& first, const Slots& second,
                const Origin& origin);
  /// A number that is needed before the simulation, such as a length.
  Slot compile_input(const Expression& expression, const Origin& origin);
  Slot compile_input(const Formula& formula) { return compile_input(formula.root, formula.origin); }
  /// A number that must not change with the design, such as a bound or a count.
  double compile_constant(const Formula& formula);

 private:
  struct Definition {
    Origin origin;
    std::function<Slots()> compile;
    std::optional<Slots> slots{};
  };

  Slots compile_call(const Expression& call, const Origin& origin);
  Slot reduce(const std::string& reduction, Slots list);

  Tape* tape_;
  std::map<std::string, Definition> entries_;
  std::vector<std::string> being_compiled_;
  std::vector<std::string> call_names_;
  CallHandler call_handler_;
  std::vector<std::pair<Slot, Origin>> angles_;
  bool lists_allowed_ = false;
  int depth_ = 0;
};

}  // namespace fluxmap
