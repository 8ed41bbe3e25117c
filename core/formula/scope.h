#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/formula/formula.h"
#include "core/formula/tape.h"

namespace fluxmap {

/// One slot for a number, several for a list.
using Slots = std::vector<Slot>;

/// Gives names their meaning and compiles formulas onto a tape. Names may be defined in any
/// order: each is compiled on first use, which is also where a cycle shows.
class Scope {
 public:
  /// Compiles a call that a model kind offers, such as `force_y(coil)`, or declines it.
  using CallHandler = std::function<std::optional<Slot>(const Expression&, const Origin&)>;

  /// Likewise for a call that may give a list.
  using ListCallHandler = std::function<std::optional<Slots>(const Expression&, const Origin&)>;

  explicit Scope(Tape& tape);

  void define(const std::string& name, Formula formula);
  void define(const std::string& name, const Origin& origin, std::function<Slots()> compile);
  /// Frees a name that nothing has used yet.
  void forget(const std::string& name) { entries_.erase(name); }
  /// The name "@" stands for all names that start with it.
  void offer_calls(std::vector<std::string> names, CallHandler handler);
  void offer_list_calls(std::vector<std::string> names, ListCallHandler handler);
  /// Makes every value a list, as in a goal. `F[name]` then takes the share of one of the
  /// `operating_points`, which run slowest in a list.
  void allow_lists(std::vector<std::string> operating_points) {
    lists_allowed_ = true;
    operating_points_ = std::move(operating_points);
  }
  /// Makes the slots a list, even if there is only one.
  Slots as_list(Slots slots);
  [[nodiscard]] bool is_list(const Slots& slots) const {
    return slots.size() > 1 || short_lists_.contains(slots.front());
  }
  /// Constants that hold for the formulas that are compiled from now on, but not for the
  /// definitions that these use.
  void set_locals(std::map<std::string, double> locals) { locals_ = std::move(locals); }
  [[nodiscard]] bool is_local(const std::string& name) const { return locals_.contains(name); }

  [[nodiscard]] bool defines(const std::string& name) const {
    return entries_.contains(name) || locals_.contains(name);
  }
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
  Slot compile_input(const Expression& expression, const Origin& origin,
                     Stage latest = Stage::design);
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
  Slots compile_if(const Expression& call, const Origin& origin);
  Slots compile_index(const Expression& call, const Origin& origin);
  Slot reduce(const std::string& reduction, Slots list);

  Tape* tape_;
  std::map<std::string, Definition> entries_;
  std::vector<std::string> being_compiled_;
  std::vector<std::string> call_names_;
  ListCallHandler call_handler_;
  std::map<std::string, double> locals_;
  std::vector<std::string> operating_points_;
  std::set<Slot> short_lists_;
  /// How many branches of `if` enclose what is being compiled.
  int branches_ = 0;
  std::vector<std::pair<Slot, Origin>> angles_;
  bool lists_allowed_ = false;
  int depth_ = 0;
};

}  // namespace fluxmap
