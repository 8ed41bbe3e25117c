#include "study/simulator.h"

namespace fluxmap::study {
namespace {

class NoSimulator : public Simulator, public SecondOrderSimulator {
 public:
  void simulate(Values& /*values*/, Simulation& /*simulation*/) override {}
  [[nodiscard]] bool has_second_derivatives() const override { return true; }
  void simulate_second_order(std::vector<HyperDual>& /*values*/) override {}
};

}  // namespace

ModelKind formula_kind() {
  return {"formula",
          "Outputs alone, with exact derivatives.",
          {},
          {},
          [](const SimulatorContext&) -> std::unique_ptr<Simulator> {
            return std::make_unique<NoSimulator>();
          }};
}

}  // namespace fluxmap::study
