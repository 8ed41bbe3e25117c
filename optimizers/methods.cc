#include "optimizers/methods.h"

namespace fluxmap::optimizers {

std::span<const Method> methods() {
  static const std::vector<Method> all{
      auto_method(),    mm_method(),          omm_method(),    gmm_method(),       trmm_method(),
      asm_method(),     trasm_method(),       hasm_method(),   sm_primal_method(), sm_dual_method(),
      dec_x_method(),   dec_y_method(),       ism_method(),    sqp_method(),       mma_method(),
      cobyla_method(),  nelder_mead_method(), direct_method(), penalty_method(),   de_method(),
      broyden_method(),
  };
  return all;
}

}  // namespace fluxmap::optimizers
