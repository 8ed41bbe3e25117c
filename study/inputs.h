#pragma once

#include <vector>

#include "core/formula/scope.h"
#include "study/input/entry.h"

namespace fluxmap::study {

/// The numbers that a simulation takes from the case, each with the rule that it must keep at
/// every design.
class Inputs {
 public:
  enum class Rule { finite, not_negative, positive };

  explicit Inputs(Scope& scope) : scope_(&scope) {}

  [[nodiscard]] Scope& scope() const { return *scope_; }

  Slot add(const Formula& formula, Rule rule = Rule::finite);
  Slot add(const ConfigNode& entry, Rule rule = Rule::finite) {
    return add(entry.as_formula(), rule);
  }
  /// One that is compiled already.
  Slot add_slot(Slot slot, const Origin& origin, Rule rule = Rule::finite);
  /// `otherwise` if there is no entry.
  Slot add_or(const ConfigNode* entry, double otherwise, Rule rule = Rule::finite);
  /// A list of numbers; `shape` shows the user what they are.
  Slots add_list(const ConfigNode& entry, std::size_t count, std::string_view shape);
  /// A number that does not change with the design, within limits.
  [[nodiscard]] double constant(const ConfigNode& entry, double least, double most) const;
  [[nodiscard]] int whole_number(const ConfigNode& entry, int least, int most) const;

  /// Notes a likely mistake that does not depend on the design.
  void warn(const Origin& origin, const std::string& text);
  /// Warns wherever the size of the entry's value lies between `least` and `most`, since it is then
  /// plainly in another unit. There may be no entry.
  void question(const ConfigNode* entry, Slot slot, double least, double most,
                const std::string& text);
  /// Likewise for an angle in a sine or cosine that looks like degrees.
  void question_angles() { questions_angles_ = true; }
  [[nodiscard]] std::vector<std::string> warnings_at(const Values& values) const;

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

  struct Question {
    Slot slot;
    double least, most;
    std::string warning;
  };

  Scope* scope_;
  std::vector<Question> questions_;
  bool questions_angles_ = false;
  std::vector<Input> varying_;
  std::vector<std::string> warnings_;
};

}  // namespace fluxmap::study
