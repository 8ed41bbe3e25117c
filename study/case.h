#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/plot/svg.h"
#include "core/problem/problem.h"
#include "optimizers/optimize.h"
#include "study/input/document.h"

namespace fluxmap {
struct GoalNames;
}

namespace fluxmap::study {

class CaseModel;
struct CaseContext;
struct ModelSource;
struct CaseSource;
struct TableSchema;

/// The tables of a case file that are read here, for the reference.
std::vector<const TableSchema*> case_sections();

/// A case file, read and checked. Everything here throws an InputError for bad input.
class Case {
 public:
  static Case load(const std::filesystem::path& file, const std::vector<Override>& overrides = {});
  /// `file` names the text in messages, and its folder is where other files are looked for.
  Case(std::string_view text, std::filesystem::path file,
       const std::vector<Override>& overrides = {});

  /// A model of a case of its own, which lives as long as the model does.
  static std::shared_ptr<CaseModel> build_model(const ModelSource& address);

  /// Its models point into its document, so it can be moved but not copied.
  Case(Case&&) = default;
  Case& operator=(Case&&) = default;
  ~Case() = default;

  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  [[nodiscard]] const CaseSource& case_source() const { return *case_source_; }
  /// The finest if `name` is empty.
  [[nodiscard]] const std::shared_ptr<CaseModel>& model(const std::string& name) const;
  [[nodiscard]] const std::string& title() const { return title_; }
  /// With overrides and inheritance applied.
  [[nodiscard]] const ConfigNode& document() const { return document_; }
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] std::vector<double> start() const;
  /// Finest first.
  [[nodiscard]] const std::vector<std::string>& levels() const { return levels_; }
  /// From `[solve]`.
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] bool has_goal() const { return document_.find("goal") != nullptr; }

  /// Checks every model at the start, and returns the warnings. It solves nothing.
  [[nodiscard]] std::vector<std::string> check_start() const;
  /// The geometry of the finest model that has one.
  [[nodiscard]] std::vector<Drawn> draw_start() const;
  /// One model at the start; the finest if `model` is empty. Outputs that need no simulation are
  /// added from the finest.
  [[nodiscard]] Evaluation evaluate(const std::string& model, const Request& request) const;
  /// At any design; a degenerate one is a failed evaluation.
  [[nodiscard]] Evaluation evaluate_at(const std::string& model, std::span<const double> design,
                                       const Request& request) const;
  /// What `evaluate_at` makes of the model's own answer.
  [[nodiscard]] Evaluation complete(Evaluation evaluation, const CaseModel& model,
                                    std::span<const double> design, const Request& request) const;
  /// Adds the outputs that need no simulation, which the finest model lends to every other.
  void add_lent_outputs(Evaluation& evaluation, const CaseModel& model,
                        std::span<const double> design, const Request& request) const;
  /// The cost of an evaluation at the start; nothing without a goal, or with corners.
  [[nodiscard]] std::optional<double> cost_of(const Evaluation& evaluation) const;
  /// With the case's own levels, unless others are given.
  [[nodiscard]] Problem problem(const std::vector<std::string>& levels = {}) const;
  /// What a goal may refer to if these are the levels.
  [[nodiscard]] GoalNames goal_names(const std::vector<std::shared_ptr<CaseModel>>& levels) const;
  /// Optimises one of its problems, under its architecture.
  [[nodiscard]] Result solve(const Problem& problem, const Options& options) const;

 private:
  [[nodiscard]] const std::shared_ptr<CaseModel>& find_model(const std::string& name,
                                                             const Origin& origin) const;
  void add_goals(const std::vector<std::shared_ptr<CaseModel>>& levels, Problem& problem) const;
  void add_shared_outputs(GoalNames& names) const;
  void build_models(const CaseContext& case_context);
  /// The model again, with the parameters under `key` as further variables.
  [[nodiscard]] std::optional<ParameterisedModel> free_parameters(
      const std::shared_ptr<CaseModel>& model, const char* key) const;

  std::filesystem::path file_;
  std::shared_ptr<const CaseSource> case_source_;
  ConfigNode document_;
  std::string title_;
  std::string derived_by_;
  std::vector<Variable> variables_;
  std::vector<std::string> levels_;
  Options options_;
  std::shared_ptr<const CaseContext> commons_;
  std::shared_ptr<const Goal> goal_;
  std::vector<std::shared_ptr<CaseModel>> models_;
};

}  // namespace fluxmap::study
