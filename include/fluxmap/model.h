#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fluxmap {

/// One named result: a number or, under a sweep, a list.
struct Output {
  std::string name{};
  std::vector<double> values{};
  bool is_list = false;
  /// Estimated absolute error of each value; empty where the model makes no estimate.
  std::vector<double> errors{};
  /// gradient[value][variable]; empty unless asked for and offered.
  std::vector<std::vector<double>> gradient{};
  /// A model with corners gives the values of all, one corner after the other. In a result,
  /// `values` holds the worst, and `by_corner` all.
  int corners = 1;
  std::vector<std::vector<double>> by_corner{};
};

/// What a model answers at one design: outputs, or the reason why there are none.
struct Evaluation {
  std::vector<Output> outputs{};
  std::optional<std::string> failure{};
  std::vector<std::string> warnings{};
  /// Designs that were really solved to give this answer.
  int solves = 1;
  /// Counts that tell what the evaluation took, such as `unknowns`; sums over a sweep.
  std::map<std::string, long> statistics{};
  /// Of a failure: files that show what happened, by name.
  std::map<std::string, std::string> evidence{};
  /// Set if the answer was read from a journal: how long it took at the time.
  std::optional<double> recalled_seconds{};

  [[nodiscard]] const Output* find(std::string_view name) const;
};

struct Request {
  bool gradient = false;
  /// Where to write fields or waveforms; nothing is written if this is empty.
  std::filesystem::path folder{};
  /// Solve on a finer discretisation than so far, and keep it for the designs that follow.
  bool finer = false;
  /// Estimate the outputs' errors even where that takes further work, as it does for a transient.
  bool errors = false;
};

/// All that an optimiser knows of a simulation.
class Model {
 public:
  virtual ~Model() = default;

  /// `design` holds the variables in the problem's order and units.
  virtual Evaluation evaluate(std::span<const double> design, const Request& request) = 0;

  /// Whether `evaluate` honours `Request::gradient`. Otherwise callers take differences.
  [[nodiscard]] virtual bool offers_gradient() const { return false; }

  /// Whether `evaluate` honours `Request::finer`.
  [[nodiscard]] virtual bool can_refine() const { return false; }

  /// Whether several threads may call `evaluate` at once.
  [[nodiscard]] virtual bool is_thread_safe() const { return false; }

  /// The relative error of the outputs; 0 if only rounding limits them.
  [[nodiscard]] virtual double accuracy() const { return 0; }

  /// How much the outputs jitter between nearby designs, relatively. It sets difference steps.
  [[nodiscard]] virtual double noise() const { return 0; }
};

}  // namespace fluxmap
