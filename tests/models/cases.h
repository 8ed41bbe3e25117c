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

}  // namespace fluxmap::test
