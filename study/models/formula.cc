#include "study/simulator.h"

namespace fluxmap::study {
namespace {

class NoSimulator : public Simulator {
 public:
  void simulate(Values& /*values*/, Simulation& /*simulation*/) override {}
  [[nodiscard]] bool is_formulas() const override { return true; }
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
