#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fluxmap/fixed_point.h"
#include "fluxmap/model.h"
#include "fluxmap/variable.h"

namespace fluxmap {

class Decomposition;
class Goal;

/// The statistic that counts a circuit's time steps, frequencies and other points.
constexpr const char* circuit_points = "points";

/// A coupled model's statistics count each discipline's solves under this and its name.
constexpr std::string_view solves_of = "solves of ";

inline void add_discipline_counts(const Evaluation& evaluation,
                                  std::map<std::string, long>& counts) {
  for (const auto& [name, number] : evaluation.statistics) {
    if (name.starts_with(solves_of)) counts[name.substr(solves_of.size())] += number;
  }
}

/// A coarse model with some of its parameters made variables.
struct ParameterisedModel {
  std::vector<Variable> variables{};
  /// Takes the problem's variables, then these.
  std::shared_ptr<Model> model{};
  /// The values that the parameters have at a design when they are not free.
  std::function<std::vector<double>(std::span<const double>)> nominal{};
};

struct NamedModel {
  std::string name{};
  std::shared_ptr<Model> model{};
  /// If it was derived from the finest: the keys that were changed.
  std::string derived_by{};
  /// Of a model that carries a mesh from design to design: a view of it that works on copies of
  /// that mesh, and so can solve many designs at once.
  std::shared_ptr<Model> aside{};
  /// Whether it is known to take about as long as a step of an optimiser, and no longer.
  bool is_cheap = false;
  /// Whether it may be solved between the values of a discrete variable.
  bool takes_any_value = false;
};

struct SolvedDesign {
  std::vector<double> design;
  Evaluation evaluation;
};

/// Second derivatives with respect to the variables, each a square matrix row after row.
struct Curvatures {
  std::vector<std::vector<double>> objectives{}, states{};
};

struct Objective {
  std::string text;
  /// It alone, with the constraints.
  std::shared_ptr<const Goal> goal;
};

/// first * (the first objective) + second * (the second) + offset, each with its own sign.
struct Blend {
  double first, second, offset;
};

struct Problem {
  std::vector<Variable> variables{};
  /// Finest first.
  std::vector<NamedModel> levels{};
  std::shared_ptr<const Goal> goal{};
  /// Of the second level: the variables that space mapping maps to, and the parameters that
  /// implicit space mapping refits.
  std::optional<ParameterisedModel> coarse_variables{};
  std::optional<ParameterisedModel> refit{};
  /// What the finest level gave in earlier searches of this same problem.
  std::vector<SolvedDesign> inherited{};
  /// Where the check on a finer mesh leaves its field; nowhere if empty.
  std::filesystem::path final_folder{};
  /// Those outputs of the finest level that are the states of a coupled model.
  std::vector<std::string> states{};
  /// Set if the finest level has exact ones.
  std::function<Curvatures(std::span<const double>)> curvatures{};
  /// Null unless the finest level exposes its iteration.
  std::shared_ptr<FixedPoint> fixed_point{};
  /// Empty unless there are several. `goal` is then that of the first.
  std::vector<Objective> objectives{};
  /// The goal of the first objective, while the second is at least as good as `limit`.
  std::function<std::shared_ptr<const Goal>(double limit)> limited_goal{};
  /// Of one point of a front: what the finest level gave for the others, which have counted it.
  std::optional<std::vector<SolvedDesign>> lent{};
  /// The continuous variables that reach the finest model or the goal only through a step function.
  std::vector<std::string> hidden_variables{};
  /// The goal of the largest of some blends of the first two objectives, under the constraints.
  std::function<std::shared_ptr<const Goal>(const std::vector<Blend>&)> blended_goal{};
  /// Set for a distributed architecture.
  std::shared_ptr<Decomposition> decomposition{};
};

}  // namespace fluxmap
