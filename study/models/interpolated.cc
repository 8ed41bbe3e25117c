#include <fmt/format.h>

#include "core/text/spelling.h"
#include "study/case_model.h"
#include "study/models/results.h"

namespace fluxmap::study {
namespace {

constexpr std::size_t max_interpolated_variables = 8;

class Interpolator : public Simulator {
 public:
  explicit Interpolator(const SimulatorContext& setting)
      : source_(setting.other_model(setting.table["of"])),
        results_(names_of(source_->outputs()), setting.inputs.scope()) {
    if (source_->variables().size() > max_interpolated_variables) {
      setting.table["of"].refuse(
          fmt::format("the corners of more than {} variables are too many. Use that model itself",
                      max_interpolated_variables));
    }
    for (const Variable& variable : source_->variables()) {
      variable_slots_.push_back(setting.inputs.scope().look_up(variable.name, {}).front());
    }
  }

  void simulate(Values& values, Simulation& simulation) override {
    if (corners_.empty()) solve_corners(simulation);
    results_.fill(
        [&](const std::string& name) {
          Dual sum = 0.0;
          for (std::size_t corner = 0; corner < corners_.size(); ++corner) {
            const std::vector<double>& known = corners_[corner].find(name)->values;
            if (std::ssize(known) != simulation.points)
              throw SimulationError("the interpolated model needs the same sweep as its source");
            Dual term = known[simulation.point];
            for (std::size_t axis = 0; axis < variable_slots_.size(); ++axis) {
              const Variable& variable = source_->variables()[axis];
              term *= (is_high(corner, axis) ? 1 : -1) *
                      (values[variable_slots_[axis]] -
                       (is_high(corner, axis) ? variable.min : variable.max)) /
                      (variable.max - variable.min);
            }
            sum += term;
          }
          return sum;
        },
        values);
  }

 private:
  static bool is_high(std::size_t corner, std::size_t axis) { return (corner >> axis & 1U) != 0; }

  void solve_corners(Simulation& simulation) {
    std::vector<Evaluation> corners;
    for (std::size_t corner = 0; corner < std::size_t{1} << variable_slots_.size(); ++corner) {
      std::vector<double> design;
      for (const Variable& variable : source_->variables())
        design.push_back(is_high(corner, design.size()) ? variable.max : variable.min);
      corners.push_back(source_->evaluate(design, {}));
      if (corners.back().failure)
        throw SimulationError("at a corner of the bounds: " + *corners.back().failure);
    }
    simulation.other_solves = static_cast<int>(corners.size());
    corners_ = std::move(corners);
  }

  std::shared_ptr<CaseModel> source_;
  Results results_;
  Slots variable_slots_;
  std::vector<Evaluation> corners_;
};

}  // namespace

ModelKind interpolated_kind() {
  return {"interpolated",
          "Another model's outputs, multilinear between the corners of the bounds. Outputs call "
          "`result(name)`.",
          {{"of", Key::Type::text, "That model; it must stand earlier in the file.", true}},
          {},
          [](const SimulatorContext& setting) -> std::unique_ptr<Simulator> {
            return std::make_unique<Interpolator>(setting);
          }};
}

}  // namespace fluxmap::study
