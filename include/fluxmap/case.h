#pragma once

#ifdef FLUXMAP_WITHOUT_CASES
#error \
    "This fluxmap was built without cases. Configure with -DFLUXMAP_WITH_CASES=ON to see what is missing"
#endif

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fluxmap/control.h"
#include "fluxmap/errors.h"
#include "fluxmap/options.h"
#include "fluxmap/result.h"
#include "fluxmap/sweep.h"
#include "fluxmap/variable.h"

namespace fluxmap {

/// What `--set name=value` says: a variable's start, a parameter, or a dotted key.
struct Setting {
  /// The value is a formula; for a dotted key, it may also be a word, `true` or `false`.
  Setting(std::string setting_name, std::string formula);
  Setting(std::string setting_name, double number);

  bool operator==(const Setting&) const = default;

  std::string name, value;
};

struct EvaluationOptions {
  /// By default the finest.
  std::string model{};
  bool gradient = false;
  /// Where to write fields or waveforms; nothing is written if this is empty.
  std::filesystem::path folder{};
};

struct RunOptions {
  /// By default the case's own.
  std::optional<Options> options{};
  /// The names of models, finest first. By default the case's own.
  std::vector<std::string> levels{};
  /// For the result, the report and the journal. The same one again resumes.
  std::filesystem::path folder{};
  /// Is told at once what is amiss with the journal. By default that joins the result's warnings.
  std::function<void(const std::string&)> on_warning{};
};

/// A case file, read and checked. Bad input throws an InputError. Any thread may call its const
/// members at any time, and the evaluations of one Case then take turns. A copy is independent.
class Case {
 public:
  /// From the name of a shipped case, a folder that holds a case.toml, or a file.
  static Case load(const std::string& name, const std::vector<Setting>& settings = {});
  /// The file that `load` reads.
  static std::filesystem::path find(const std::string& name);
  /// From the text of a case file. `file` names it in messages, and its folder is where other files
  /// are looked for.
  static Case parse(std::string_view text, const std::filesystem::path& file = "case.toml",
                    const std::vector<Setting>& settings = {});

  Case(const Case& other);
  Case(Case&& other) noexcept;
  Case& operator=(Case other) noexcept;
  ~Case();

  /// If it throws, the case stays as it was.
  void set(const std::vector<Setting>& settings);
  void set(const std::string& name, double value) { set({Setting(name, value)}); }

  /// The arguments with which `parse` gives this case again.
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] const std::filesystem::path& file() const;
  [[nodiscard]] std::vector<Setting> settings() const;

  [[nodiscard]] const std::string& title() const;
  [[nodiscard]] const std::vector<Variable>& variables() const;
  /// The names of its models, finest first.
  [[nodiscard]] const std::vector<std::string>& levels() const;
  /// Whether an evaluation with a folder leaves SVG files there. The finest model is the default.
  [[nodiscard]] bool has_pictures(const std::string& model = "") const;
  /// From `[solve]`.
  [[nodiscard]] const Options& options() const;

  /// One model at the start, changed by `settings` for this call alone. A field keeps its mesh for
  /// the next call, as long as only variables change. Gradients are in the order of `variables()`.
  /// Throws a SimulationError if there is no answer.
  [[nodiscard]] Evaluation evaluate(const std::vector<Setting>& settings = {},
                                    const EvaluationOptions& options = {}) const;

  /// Evaluates on a grid, the last range running fastest. A point that fails is in the answer with
  /// its failure.
  [[nodiscard]] std::vector<SweepPoint> sweep(const std::vector<Range>& ranges,
                                              const SweepOptions& options = {}) const;
  /// The same without keeping the points. `take` gets them in order, from one thread at a time.
  void sweep(const std::vector<Range>& ranges, const SweepOptions& options,
             const std::function<void(const SweepPoint&)>& take) const;

  /// Optimises. Its result does not depend on what has been evaluated before.
  [[nodiscard]] Result run(const RunOptions& options = {}) const;
  /// The HTML page that a run with a folder writes. It solves again what the pictures need.
  [[nodiscard]] std::string report(const Result& result) const;

  /// No promise to users.
  struct State;
  [[nodiscard]] State& state() const { return *state_; }

 private:
  explicit Case(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

/// What the command line prints with `--json`.
std::string to_json_text(const Evaluation& evaluation, std::span<const Variable> variables);
std::string to_json_text(const Result& result, std::span<const Variable> variables);

}  // namespace fluxmap
