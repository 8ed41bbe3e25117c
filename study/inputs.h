#pragma once

#include <vector>

#include "core/scope.h"
#include "study/entry.h"

namespace fluxmap::study {

/// The numbers that a simulation takes from the case, each with the rule that it must keep at
/// every design.
class Inputs {
 public:
  enum class Rule { finite, not_negative, positive };

  explicit Inputs(Scope& scope) : scope_(&scope) {}

  [[nodiscard]] Scope& scope() const { return *scope_; }

  Slot add(const Formula& formula, Rule rule = Rule::finite);
  Slot add(const Entry& entry, Rule rule = Rule::finite) { return add(entry.as_formula(), rule); }
  /// `otherwise` if there is no entry.
  Slot add_or(const Entry* entry, double otherwise, Rule rule = Rule::finite);
  /// A list of numbers; `shape` shows the user what they are.
  Slots add_list(const Entry& entry, std::size_t count, std::string_view shape);
  /// A number that does not change with the design, within limits.
  [[nodiscard]] double constant(const Entry& entry, double least, double most) const;
  [[nodiscard]] int whole_number(const Entry& entry, int least, int most) const;

  /// Those that change with the design.
  [[nodiscard]] Slots varying() const;

  /// Throws an InputError for the first input that breaks its rule.
  void check(const Values& values) const;

 private:
  struct Input {
    Slot slot;
    Rule rule;
    Origin origin;

    void check(double value) const;
  };

  Scope* scope_;
  std::vector<Input> varying_;
};

}  // namespace fluxmap::study
