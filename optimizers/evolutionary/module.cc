#include "optimizers/evolutionary/module.h"

extern "C" const void* fluxmap_evolution_module() {
  using namespace fluxmap::optimizers;
  static constexpr EvolutionModule functions{run_de, run_nsga2};
  return &functions;
}
