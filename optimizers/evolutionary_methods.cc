#include "core/system/module.h"
#include "optimizers/evolutionary/module.h"
#include "optimizers/methods.h"

namespace fluxmap::optimizers {
namespace {

const EvolutionModule& evolution_module() {
  return *static_cast<const EvolutionModule*>(load_module("evolution"));
}

}  // namespace

Method de_method() {
  return {{"de", "Differential evolution on the fine model, with a penalty (pagmo)"},
          [](OptimizationRun& run) { return evolution_module().run_de(run); },
          /*budget_multiplier=*/100,
          /*finds_front=*/false,
          /*takes_discrete_variables=*/true};
}

Method nsga2_method() {
  return {{"nsga2", "A population's search for the front of several objectives (pagmo)"},
          [](OptimizationRun& run) { return evolution_module().run_nsga2(run); },
          /*budget_multiplier=*/100,
          /*finds_front=*/true,
          /*takes_discrete_variables=*/true};
}

}  // namespace fluxmap::optimizers
