#include "fluxmap/compiled.h"

#include "core/system/interrupt.h"
#include "study/models/plug_in.h"
#include "study/models/results.h"
#include "study/simulator.h"

namespace fluxmap::study {
namespace {

class CompiledSimulator : public Simulator, public FixedPointSimulator {
 public:
  CompiledSimulator(const RegisteredModel& compiled, const SimulatorContext& setting)
      : file_(compiled.file),
        model_(compiled.make ? compiled.make() : nullptr),
        results_(compiled.outputs, setting.inputs.scope()) {
    if (!model_) setting.table["model"].refuse("its `make` gives no model. Mend the C++");
    for (const std::string& name : compiled.inputs) {
      inputs_.push_back(setting.inputs.add(
          {{.kind = Expression::Kind::name, .text = name}, setting.table["model"].origin}));
    }
  }

  void simulate(Values& values, Simulation& simulation) override {
    Evaluation evaluation;
    try {
      evaluation = model_->evaluate(inputs_at(values), {.gradient = simulation.variables > 0});
    } catch (const Interrupted&) {
      throw;
    } catch (const std::exception& error) {
      evaluation.failure = error.what();
    }
    if (evaluation.failure) throw SimulationError(*evaluation.failure);
    simulation.warnings = evaluation.warnings;
    fill_results(evaluation, simulation.variables, 0, values);
  }

  [[nodiscard]] bool has_steps() const override { return fixed_point_ != nullptr; }
  [[nodiscard]] std::vector<double> first_state(const Values& values) const override {
    return fixed_point_->first_state(inputs_at(values));
  }
  Advance advance(Values& values, int variables, std::span<const double> state) override {
    Advance own = fixed_point_->advance(inputs_at(values), state);
    fill_results({std::move(own.outputs)}, variables, static_cast<int>(state.size()), values);
    Advance result{std::move(own.state)};
    const auto inputs = static_cast<int>(inputs_.size());
    for (const auto& [row, column, value] : own.slopes) {
      if (column >= inputs) result.slopes.push_back({row, column - inputs + variables, value});
      for (int variable = 0; column < inputs && variable < variables; ++variable) {
        if (const double fraction = values[inputs_.at(column)].dx(variable); fraction != 0)
          result.slopes.push_back({row, variable, value * fraction});
      }
    }
    return result;
  }

  [[nodiscard]] SimulatorTraits traits() const override {
    return {.offers_gradient = model_->offers_gradient(),
            .is_thread_safe = model_->is_thread_safe(),
            .accuracy = model_->accuracy(),
            .noise = model_->noise(),
            .ranks = model_->is_thread_safe() ? Ranks::any : Ranks::first};
  }
  [[nodiscard]] SimulatorSources sources() const override {
    return file_.empty() ? SimulatorSources() : SimulatorSources{.files = {file_}};
  }

 private:
  [[nodiscard]] std::vector<double> inputs_at(const Values& values) const {
    std::vector<double> design;
    for (const Slot slot : inputs_) design.push_back(values[slot].val());
    return design;
  }

  void fill_results(const Evaluation& evaluation, int variables, int states, Values& values) const {
    results_.fill(
        [&](const std::string& name) {
          const Output* output = evaluation.find(name);
          if (output == nullptr || output->values.size() != 1)
            throw SimulationError("the model gave no single number '" + name + "'");
          if (variables > 0 && (output->gradient.empty() ||
                                output->gradient.front().size() < inputs_.size() + states))
            throw SimulationError("the model gave no derivative of '" + name + "' for some input");
          Dual value(variables + states, 0.0);
          for (std::size_t input = 0; variables > 0 && input < inputs_.size(); ++input)
            value += output->gradient.at(0).at(input) * values[inputs_[input]];
          for (int state = 0; state < states; ++state)
            value.fastAccessDx(variables + state) =
                output->gradient.at(0).at(inputs_.size() + state);
          value.val() = output->values.front();
          return value;
        },
        values);
  }

  std::filesystem::path file_;
  std::unique_ptr<Model> model_;
  FixedPoint* fixed_point_ = dynamic_cast<FixedPoint*>(model_.get());
  Results results_;
  Slots inputs_;
};

}  // namespace

ModelKind compiled_kind() {
  return {"compiled",
          "A model in C++, registered through `fluxmap/compiled.h`. Outputs call `result(name)`.",
          {{"model", Key::Type::text,
            "Its registered name. It takes its inputs from the variables and parameters of those "
            "names.",
            true},
           {"library", Key::Type::text,
            "The plug-in that registers it: a shared library, relative to the case file."}},
          {},
          [](const SimulatorContext& setting) -> std::unique_ptr<Simulator> {
            return std::make_unique<CompiledSimulator>(
                find_compiled_model(setting.table, setting.folder), setting);
          }};
}

}  // namespace fluxmap::study
