#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/dual.h"
#include "fluxmap/model.h"

namespace fluxmap {

/// A coupled problem, dealt out to its disciplines. In the notation of Martins and Lambe (2013),
///
///   min f_0 + sum f_i   subject to   c_0 <= 0,  c_i <= 0,  y_i = Y_i(x_0, x_i, y_j).
struct Partition {
  /// A design variable, a state, or a discipline's result that a formula joins with another's.
  struct Unknown {
    enum class Kind { variable, state, result };

    std::string name;
    Kind kind;
    double min, max;
    /// The one discipline that uses a variable, or the group whose equation gives any other.
    int owner = 0;
  };

  struct Row {
    enum class Kind { cost, inequality, equality, coupling };

    std::string text;
    Kind kind;
    std::vector<int> unknowns{};
  };

  /// The rows that need one discipline to be solved, or none.
  struct Group {
    std::string name;
    std::vector<Row> rows{};
    /// All that its rows depend on.
    std::vector<int> unknowns{};
    bool is_expensive = false;
    double noise = 0;
  };

  /// The design variables come first.
  std::vector<Unknown> unknowns;
  /// The first is the system's, and has what is shared.
  std::vector<Group> groups;
};

/// Evaluates the groups of a partition one by one, with the coupling cut.
class Decomposition {
 public:
  virtual ~Decomposition() = default;

  [[nodiscard]] virtual const Partition& partition() const = 0;
  /// With derivatives by all unknowns. Throws a SimulationError if there are none.
  virtual std::vector<Dual> rows_at(int group, std::span<const double> unknowns) = 0;
  /// Whether different groups may be evaluated at once.
  [[nodiscard]] virtual bool is_concurrent() const = 0;
  /// Each discipline's next solve is on a finer mesh.
  virtual void refine() = 0;
  /// By discipline, so far.
  [[nodiscard]] virtual std::map<std::string, long> solves() const = 0;
};

}  // namespace fluxmap
