#include "study/simulator.h"

namespace fluxmap::study {
namespace {

class NoSimulator : public Simulator, public SecondOrderSimulator {
 public:
  void simulate(Values& /*values*/, Simulation& /*simulation*/) override {}
  [[nodiscard]] bool has_second_derivatives() const override { return true; }
  void simulate_twice(std::vector<DualTwice>& /*values*/) override {}
};

}  // namespace

ModelKind formula_kind() {
  return {
      "formula",
      "Outputs alone, with exact derivatives.",
      {},
      {},
      [](const Setting&) -> std::unique_ptr<Simulator> { return std::make_unique<NoSimulator>(); }};
}

}  // namespace fluxmap::study
