#include "fluxmap/compiled.h"

#include <algorithm>

#include "core/spelling.h"
#include "study/kinds/results.h"
#include "study/simulator.h"

namespace fluxmap::study {
namespace {

const CompiledModel& find_compiled(const Entry& name) {
  const auto found = std::ranges::find(registered_models(), name.text, &CompiledModel::name);
  if (found == registered_models().end()) {
    name.refuse("no model '" + name.text + "' is compiled in. " +
                suggest(name.text, names_of(registered_models())));
  }
  return *found;
}

class CompiledSimulator : public Simulator {
 public:
  CompiledSimulator(const CompiledModel& compiled, const Setting& setting)
      : model_(compiled.make()), results_(compiled.outputs, setting.inputs.scope()) {
    for (const std::string& name : compiled.inputs) {
      inputs_.push_back(setting.inputs.add(
          {{.kind = Expression::Kind::name, .text = name}, setting.table["model"].origin}));
    }
  }

  void simulate(Values& values, Simulation& simulation) override {
    std::vector<double> design;
    for (const Slot slot : inputs_) design.push_back(values[slot].val());
    const Evaluation evaluation = model_->evaluate(design, {.gradient = simulation.variables > 0});
    if (evaluation.failure) throw SimulationError(*evaluation.failure);
    simulation.warnings = evaluation.warnings;
    results_.fill(
        [&](const std::string& name) {
          const Output* output = evaluation.find(name);
          if (output == nullptr || output->values.size() != 1)
            throw SimulationError("the model gave no single number '" + name + "'");
          Dual value = 0.0;
          for (std::size_t input = 0; simulation.variables > 0 && input < inputs_.size(); ++input) {
            value += output->gradient.at(0).at(input) * values[inputs_[input]];
          }
          value.val() = output->values.front();
          return value;
        },
        values);
  }

  [[nodiscard]] bool offers_gradient() const override { return model_->offers_gradient(); }
  [[nodiscard]] bool is_thread_safe() const override { return model_->is_thread_safe(); }
  [[nodiscard]] Ranks ranks() const override {
    return is_thread_safe() ? Ranks::any : Ranks::first;
  }
  [[nodiscard]] double accuracy() const override { return model_->accuracy(); }
  [[nodiscard]] double noise() const override { return model_->noise(); }

 private:
  std::unique_ptr<Model> model_;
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
            true}},
          {},
          [](const Setting& setting) -> std::unique_ptr<Simulator> {
            return std::make_unique<CompiledSimulator>(find_compiled(setting.table["model"]),
                                                       setting);
          }};
}

}  // namespace fluxmap::study
