#pragma once

#include <string>
#include <vector>

#include "study/case.h"
#include "tests/support/folder.h"
#include "tests/support/matchers.h"

namespace fluxmap::test {

/// A case in millimetres, with some materials, whose text ends inside `[models.fine]`.
inline study::Case case_with(const std::string& model,
                             const std::vector<study::Override>& overrides = {}) {
  return {R"(format = 1
length_unit = "mm"
[materials]
steel = { bh = "mild-steel.csv", density = 7850 }
iron = { mu_r = 1000 }
ideal = { mu_r = 1e6 }
magnet = { remanence = 1.2, density = 7500 }
[models.fine]
)" + model,
          source("cases/test.toml"), overrides};
}

/// An evaluation that has to succeed.
class Outputs {
 public:
  explicit Outputs(Evaluation evaluation) : evaluation_(std::move(evaluation)) {
    if (evaluation_.failure) throw std::runtime_error(*evaluation_.failure);
  }
  explicit Outputs(const study::Case& study, bool gradient = false)
      : Outputs(study.evaluate("", {gradient})) {}

  [[nodiscard]] const Output& whole(const std::string& name) const {
    if (const Output* output = evaluation_.find(name)) return *output;
    throw std::runtime_error("no output " + name);
  }
  double operator[](const std::string& name) const { return whole(name).values.at(0); }
  [[nodiscard]] double error(const std::string& name) const { return whole(name).errors.at(0); }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return evaluation_.warnings; }
  [[nodiscard]] const Evaluation& evaluation() const { return evaluation_; }

 private:
  Evaluation evaluation_;
};

inline Outputs solve_field(const std::string& symmetry, const std::string& rest,
                           const std::vector<study::Override>& overrides = {}) {
  return Outputs(case_with("kind = 'fem'\nsymmetry = '" + symmetry + "'\n" + rest, overrides));
}

/// The first model of a case that has variables and a goal, to be evaluated at many designs.
inline std::shared_ptr<Model> finest_of(const study::Case& study) {
  return study.problem().levels.front().model;
}

/// Every output's gradient at the start, against central differences.
inline void expect_derivatives_agree(const study::Case& study) {
  const auto model = finest_of(study);
  const Outputs centre(model->evaluate(study.start(), {.gradient = true}));
  for (std::size_t variable = 0; variable < study.variables().size(); ++variable) {
    const double size = study.start()[variable];
    const auto beside = [&](double share) {
      std::vector<double> design = study.start();
      design[variable] += share * size;
      return Outputs(model->evaluate(design, {}));
    };
    const Outputs above = beside(1e-5);
    const Outputs below = beside(-1e-5);
    for (const Output& output : centre.evaluation().outputs) {
      const double difference = (above[output.name] - below[output.name]) / 2e-5;
      EXPECT_NEAR(output.gradient[0][variable] * size, difference,
                  1e-5 * std::max(std::abs(difference), std::abs(output.values[0])))
          << output.name << " by " << study.variables()[variable].name;
    }
  }
}

}  // namespace fluxmap::test
