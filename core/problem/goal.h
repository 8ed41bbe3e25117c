#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/formula/kinks.h"
#include "core/formula/scope.h"
#include "fluxmap/model.h"

namespace fluxmap {

/// A goal as the user wrote it.
struct GoalText {
  enum class Kind { match, minimize, maximize };

  struct Target {
    /// The output's name.
    Formula output;
    /// One value for all entries of a list, or one for each.
    std::vector<Formula> values;
  };

  Kind kind = Kind::minimize;
  std::vector<Target> targets{};
  Formula objective{};
  std::vector<std::pair<std::string, Comparison>> constraints{};
};

/// What a goal's formulas may refer to.
struct GoalNames {
  struct OutputName {
    std::string name;
    /// Of one corner.
    int count = 1;
    /// Whether `evaluate_direct` gives it, so that it costs no simulation at any level.
    bool is_direct = false;
    Origin origin{};
  };

  std::vector<std::string> variables{};
  std::vector<std::pair<std::string, Formula>> parameters{};
  std::vector<OutputName> outputs{};
  /// The goal is taken at each corner of the finest model, and the worst counts.
  int corners = 1;
  std::function<Evaluation(std::span<const double>, const Request&)> evaluate_direct{};
  std::vector<std::string> operating_points{};
};

/// Turns a design and its simulated outputs into objectives and constraints. The cost is the norm
/// of the objectives for a match, and else the largest of them.
class Goal {
 public:
  /// Holds if its value is at most zero or, for an equality, zero.
  struct Constraint {
    std::string text;
    bool equality = false;
    /// It needs no simulation.
    bool is_exact = false;
    /// The size of its constant side, if it has one.
    std::optional<double> limit{};
  };

  struct Response {
    /// The objectives, then the constraints.
    std::vector<Dual> rows;
    /// By constraint: the larger of its two sides.
    std::vector<double> sizes;
    /// Of each kink in turn, if they were asked for: its pieces.
    std::vector<Dual> pieces{};
  };

  Goal(const GoalText& text, const GoalNames& names);

  [[nodiscard]] GoalText::Kind kind() const { return kind_; }
  [[nodiscard]] int objective_row_count() const { return objective_row_count_; }
  /// For a match: each target as a fraction of the norm of all.
  [[nodiscard]] const std::vector<double>& target_fractions() const { return target_fractions_; }
  [[nodiscard]] const std::vector<Constraint>& constraints() const { return constraints_; }
  [[nodiscard]] int corners() const { return corners_; }
  /// The outputs that every level has to give, in the order that `respond` takes their values. Each
  /// has the values of all corners.
  [[nodiscard]] const std::vector<GoalNames::OutputName>& simulated() const { return simulated_; }

  /// Each `max`, `min` and `abs` that is left once the outermost ones are spread into rows.
  [[nodiscard]] const std::vector<Kink>& kinks() const { return kinks_; }
  /// By variable: how the goal's own formulas depend on it.
  [[nodiscard]] std::vector<Dependence> dependence() const {
    return tape_.dependence_on(design_slots_, row_slots_);
  }
  [[nodiscard]] bool uses(const std::string& output) const {
    return output_slots_.contains(output);
  }

  /// Derivatives are carried through. Throws a SimulationError if there is no finite response.
  /// With `first_kink`, the derivatives are partial ones: each kink's maximum counts as a further
  /// independent variable, numbered from there. Inputs with derivatives must have room for those.
  [[nodiscard]] Response respond(std::span<const Dual> design, std::span<const Dual> simulated,
                                 std::optional<int> first_kink = {}) const;

  /// The objectives with second derivatives, where `outputs` has every output as one number.
  [[nodiscard]] std::vector<HyperDual> objective_rows_at(
      std::span<const HyperDual> design, const std::map<std::string, HyperDual>& outputs) const;

  /// The values that `respond` takes; nothing if `outputs` lack some.
  [[nodiscard]] std::optional<std::vector<double>> gather(std::span<const Output> outputs) const;
  /// As the user reads it: a maximised one has its own sign.
  [[nodiscard]] double cost(std::span<const double> design,
                            std::span<const double> simulated) const;
  /// By simulated value: how far it has gone the way that the goal dislikes. Only the order among
  /// the corners of one entry has a meaning.
  [[nodiscard]] std::vector<double> corner_ranking(std::span<const double> design,
                                                   std::span<const double> simulated) const;

 private:
  void define_names(const GoalNames& names, int corner, Scope& scope);
  Slots slots_of(const GoalNames::OutputName& output);
  void add_objective_rows(const GoalText& text, Scope& scope, std::vector<double>& targets);
  void add_constraint(const std::string& text, const Comparison& comparison, Scope& scope,
                      int corner);
  void fill_direct(std::span<const Dual> design, Values& values) const;

  GoalText::Kind kind_;
  int corners_;
  Tape tape_;
  std::map<std::string, Slots> output_slots_;
  int objective_row_count_ = 0;
  Slots design_slots_, simulated_slots_, row_slots_;
  std::vector<std::pair<Slot, Slot>> sides_;
  std::vector<std::pair<std::string, Slots>> direct_;
  std::function<Evaluation(std::span<const double>, const Request&)> evaluate_direct_;
  std::vector<GoalNames::OutputName> simulated_;
  std::vector<double> target_fractions_;
  std::vector<Constraint> constraints_;
  std::vector<Kink> kinks_;
};

}  // namespace fluxmap
