#include "optimizers/methods.h"

namespace fluxmap::optimizers {

std::span<const Method> methods() {
  static const std::vector<Method> all{
      auto_method(),
      mm_method(),
  };
  return all;
}

}  // namespace fluxmap::optimizers
