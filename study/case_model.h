#pragma once

#include <memory>
#include <set>
#include <string>
#include <vector>

#include "core/problem/goal.h"
#include "core/problem/problem.h"
#include "study/distributed/case_source.h"
#include "study/grid.h"
#include "study/simulator.h"

namespace fluxmap::study {

const TableSchema& model_section();

/// What all models of a case share.
struct CaseContext {
  std::vector<Variable> variables;
  std::vector<ConfigNode> variable_entries;
  std::vector<ConfigNode> parameters;
  Materials materials;
  double unit;
  std::filesystem::path folder;
  /// Null if there is none.
  const ConfigNode* goal;
  std::function<std::shared_ptr<CaseModel>(const ConfigNode& name)> find_model;
  std::shared_ptr<const CaseSource> case_source;
  /// As in a ModelSource.
  std::string freed{};
  const ConfigNode* models = nullptr;
  /// The names that coupled models solve for. A model's own output of such a name goes before a
  /// variable, and that before a parameter.
  std::set<std::string> states{};
  /// The coupled models that this one is a discipline of, outermost first.
  std::vector<std::string> owners{};
  /// Whether the case gives a `length_unit`.
  bool states_unit = true;
};

/// The keys that make a coarse model of `model`, by its kind; none if there is no way.
std::vector<ConfigNode> coarsening_of(const ConfigNode& model);

/// A model of a case file: its formulas, its sweep, and the simulator of its kind.
class CaseModel : public Model, public FixedPoint {
 public:
  /// `entry` has its inheritance resolved. Formulas may use those outputs of `finest` that need no
  /// simulation.
  CaseModel(const ConfigNode& entry, const CaseContext& case_context,
            std::shared_ptr<const CaseModel> finest);
  CaseModel(const CaseModel&) = delete;
  CaseModel& operator=(const CaseModel&) = delete;
  ~CaseModel() override = default;

  Evaluation evaluate(std::span<const double> design, const Request& request) override;
  [[nodiscard]] bool offers_gradient() const override { return traits().offers_gradient; }
  [[nodiscard]] bool is_thread_safe() const override { return traits().is_thread_safe; }
  [[nodiscard]] bool can_refine() const override { return traits().can_refine; }
  [[nodiscard]] double accuracy() const override { return traits().accuracy; }
  [[nodiscard]] double noise() const override { return traits().noise; }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& kind() const { return kind_; }
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const Origin& origin() const { return origin_; }
  [[nodiscard]] const std::vector<GoalNames::OutputName>& outputs() const { return outputs_; }
  [[nodiscard]] bool is_swept() const { return grid_.is_swept(); }
  [[nodiscard]] int points() const { return grid_.size(); }
  [[nodiscard]] const std::string& file_stem() const { return file_stem_; }
  [[nodiscard]] int corners() const { return grid_.corners(); }

  [[nodiscard]] const Grid& grid() const { return grid_; }
  /// By sweep: its value at one point of the grid. It is NaN for a sweep that nothing uses.
  [[nodiscard]] std::vector<double> swept_values(std::span<const double> design, int point) const;
  /// By variable: how the simulation, and the outputs that `goal` uses, depend on it.
  [[nodiscard]] std::vector<Dependence> dependence(const Goal& goal) const;
  /// Whether its answers depend on a variable or parameter of this name.
  [[nodiscard]] bool uses(const std::string& name) const;

  [[nodiscard]] bool has_steps() const;
  [[nodiscard]] std::vector<double> first_state(std::span<const double> design) const override;
  Advance advance(std::span<const double> design, std::span<const double> state) override;
  [[nodiscard]] bool has_second_derivatives() const;
  /// By name. Throws a SimulationError if there are none at this design.
  std::map<std::string, HyperDual> second_order_outputs(std::span<const HyperDual> design);

  /// These four are for taking a coupled model apart.
  [[nodiscard]] CoupledSystem& coupled_system() { return capability<CoupledParts>()->system(); }
  [[nodiscard]] Scope& scope() { return scope_; }
  [[nodiscard]] const Slots& variable_slots() const { return variable_slots_; }
  /// With derivatives by so many `columns`, of which the variables are the first. Throws a
  /// SimulationError for a degenerate design.
  [[nodiscard]] Values values_before_simulation(std::span<const double> design, int columns) const;

  /// Only the outputs that need no simulation.
  [[nodiscard]] Evaluation evaluate_direct(std::span<const double> design,
                                           const Request& request) const;
  /// The values of the parameters that `free` or `refit` name, in that order.
  [[nodiscard]] std::vector<double> tunables_at(std::span<const double> design) const;
  [[nodiscard]] std::vector<Drawn> draw(std::span<const double> design) const {
    return simulator_->draw(prepare(design, false, 0));
  }

  /// For `export --spice`. Throws an InputError unless the model is a device with one transient.
  [[nodiscard]] std::string subcircuit(std::span<const double> design,
                                       std::vector<std::string>& warnings) const;

  /// Throws an InputError if the model is degenerate at this design, and returns the warnings
  /// that need no solve.
  [[nodiscard]] std::vector<std::string> check(std::span<const double> design) const;
  /// Only those about the inputs as they are written.
  [[nodiscard]] std::vector<std::string> input_warnings(std::span<const double> design) const {
    return inputs_.warnings_at(prepare(design, false, 0));
  }

  [[nodiscard]] const Simulator& simulator() const { return *simulator_; }
  [[nodiscard]] SimulatorTraits traits() const { return simulator_->traits(); }
  /// Of all that decides its answers, but for the files that a program reads anew each time.
  [[nodiscard]] const std::string& digest() const { return digest_; }
  [[nodiscard]] Meshes meshes() const { return meshes(0, grid_.size()); }
  void set_meshes(const Meshes& meshes) { set_meshes(0, grid_.size(), meshes); }
  /// See SweepPlanner. It is false for a model with a sweep of its own, and for a degenerate
  /// design.
  bool foresee_sliding(std::span<const double> first, std::span<const double> second);
  /// The same model built anew. Throws an InputError if its files have changed since.
  [[nodiscard]] std::shared_ptr<CaseModel> clone() const { return rebuild(address_, digest_); }
  /// What another rank needs to build a twin.
  [[nodiscard]] Json to_message() const;
  static std::shared_ptr<CaseModel> from_message(const Json& message);
  /// The message that asks another rank for an evaluation, and that rank's part.
  [[nodiscard]] Json solve_message(std::span<const double> design, const Request& request,
                                   bool returns_meshes) const;
  static Json execute(const Json& message);

 private:
  /// Null unless the simulator has it.
  template <class Capability>
  [[nodiscard]] Capability* capability() const {
    return dynamic_cast<Capability*>(simulator_.get());
  }
  [[nodiscard]] Meshes meshes(int first, int count) const {
    const auto* warm = capability<WarmStarted>();
    return warm != nullptr ? warm->meshes(first, count) : Meshes();
  }
  void set_meshes(int first, int count, const Meshes& meshes) {
    if (auto* warm = capability<WarmStarted>()) warm->set_meshes(first, count, meshes);
  }
  [[nodiscard]] bool is_plain() const { return grid_.size() == 1 && borrowed_.empty(); }
  /// Returns the entries that it has defined as inputs, the variables first.
  std::vector<ConfigNode> define_names(const Table& table, const CaseContext& case_context,
                                       CornerValues corner_values);
  void add_outputs(const std::vector<ConfigNode>& entries);
  [[nodiscard]] std::vector<ConfigNode> variables_outside(const Slots& slots,
                                                          const CaseContext& case_context) const;
  void borrow_outputs();
  [[nodiscard]] std::string make_digest(const ConfigNode& entry,
                                        const CaseContext& case_context) const;
  static std::shared_ptr<CaseModel> rebuild(const ModelSource& address, const std::string& digest);
  void check_own_names_are_used(const Table& table, const CaseContext& case_context) const;

  [[nodiscard]] Values prepare(std::span<const double> design, bool with_gradient, int point) const;
  void measure(std::span<const double> design, bool with_gradient, Values& values) const;
  /// Points of the grid that are solved one after the other.
  struct Chain {
    std::span<const double> design;
    Request request;
    int first, count;
  };
  /// The answer for some or all points.
  struct Answer {
    Evaluation evaluation;
    /// Whether derivatives exist at this design.
    bool has_derivatives = true;

    void append(Answer later);
  };
  void simulate_point(std::span<const double> design, const Request& request, int point,
                      Answer& answer);
  [[nodiscard]] std::vector<std::string> accuracy_warnings(
      std::span<const Estimate> outputs, const std::vector<std::string>& given) const;
  /// Returns the length of the chains.
  int plan(std::span<const double> design, const Request& request);
  Answer solve_here(const Chain& chain);
  Answer solve_anywhere(const Chain& chain);
  Answer simulate_all(std::span<const double> design, const Request& request);
  void collect(const Values& values, const Request& request, bool only_direct,
               std::span<const Estimate> estimates, Evaluation& evaluation) const;
  [[nodiscard]] std::vector<double> nudged(std::span<const double> design, int attempt) const;

  std::string name_, kind_, file_stem_;
  Origin origin_;
  ModelSource address_;
  std::string digest_;
  std::vector<Variable> variables_;
  std::shared_ptr<const CaseModel> finest_;
  Tape tape_;
  Scope scope_{tape_};
  Inputs inputs_{scope_};
  std::unique_ptr<Simulator> simulator_;
  Slots variable_slots_, tunable_slots_;
  /// By sweep; -1 for one that nothing uses.
  Slots swept_slots_;
  /// Each entry of each output at one point, and the output that it belongs to.
  Slots output_slots_;
  std::vector<std::size_t> output_of_slot_;
  /// By output: whether it is a list at one point, as that of a probe is.
  std::vector<bool> is_list_;
  std::vector<std::pair<std::string, Slot>> borrowed_;
  Grid grid_;
  std::vector<GoalNames::OutputName> outputs_;
};

}  // namespace fluxmap::study
