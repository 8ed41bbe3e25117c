#pragma once

#include "study/case_model.h"

namespace fluxmap::study {

/// A number that a coupled model hands to its disciplines: a variable, a state or a swept name.
struct DisciplineInput {
  Variable variable;
  /// Of the model's table, for messages.
  ConfigNode entry;
  /// A difference's step is relative to the value, but at least to this.
  double min_size = 0;
};

/// A model of the case as a part of a coupled one, with slots in that one's program.
class Discipline {
 public:
  /// What it gave at the latest inputs.
  struct Answer {
    std::vector<double> inputs{};
    Evaluation evaluation{};
    /// By input, then by result; empty until it is needed.
    std::vector<std::vector<double>> slopes{};
  };

  /// Builds the model anew, with `feeds` as its variables.
  Discipline(const ConfigNode& name, const std::vector<DisciplineInput>& feeds,
             const SimulatorContext& setting);

  [[nodiscard]] CaseModel& model() const { return *model_; }
  [[nodiscard]] const std::shared_ptr<CaseModel>& shared_model() const { return model_; }
  /// From now on, this view of its model does the simulations.
  void solve_through(std::shared_ptr<Model> view) { solver_ = std::move(view); }
  [[nodiscard]] const Slots& results() const { return result_slots_; }
  [[nodiscard]] std::string name_of(int result) const;
  /// Of the coupled model, those that it uses.
  [[nodiscard]] Slots inputs() const;
  /// Whether any result that is used needs a simulation.
  [[nodiscard]] bool simulates() const { return simulates_; }
  /// The slot of one output; `entry` counts from 1 in a list, and is 0 for a number.
  Slot offer(const std::string& output, int entry, const Origin& origin);
  /// `slot_of` gives the coupled model's value of an input.
  void connect(const std::function<Slot(const DisciplineInput&)>& slot_of);

  /// Returns the discipline's inputs; unused ones keep their start values.
  [[nodiscard]] std::vector<double> inputs_at(const Values& values) const;
  /// Whether every input is within the relative tolerance `slack` of those that gave the answer, so
  /// that it can be reused.
  [[nodiscard]] bool holds_for(const Answer& answer, const Values& values, double slack) const;
  /// Counts it in `simulation`. Throws a SimulationError that names the discipline.
  Answer solve(const std::vector<double>& inputs, const Request& request,
               Simulation& simulation) const;
  /// Its results carry on the derivatives that its inputs have, by differences if need be.
  void fill(Answer& answer, Values& values, Simulation& simulation) const;
  void fill_second_order(std::vector<HyperDual>& values) const;
  /// By result.
  [[nodiscard]] std::vector<double> errors(const Answer& answer) const;

 private:
  struct Input {
    DisciplineInput feed;
    std::optional<Slot> slot{};
  };

  [[nodiscard]] Evaluation evaluate(const std::vector<double>& inputs,
                                    const Request& request) const;
  void count(const Evaluation& evaluation, Simulation& simulation) const;
  [[nodiscard]] std::vector<double> values_in(const Evaluation& evaluation) const;
  void take_differences(const std::vector<int>& columns, Answer& answer,
                        Simulation& simulation) const;

  Tape* tape_;
  std::shared_ptr<CaseModel> model_;
  std::shared_ptr<Model> solver_ = model_;
  std::vector<Input> inputs_;
  /// An output's name, and the place in its list.
  std::vector<std::pair<std::string, int>> wanted_;
  Slots result_slots_;
  bool simulates_ = false;
};

}  // namespace fluxmap::study
