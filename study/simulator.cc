#include "study/simulator.h"

namespace fluxmap::study {

std::span<const ModelKind> model_kinds() {
  static const std::vector<ModelKind> kinds{
      fem_kind(),
      mec_kind(),
      spice_kind(),
      formula_kind(),
  };
  return kinds;
}

}  // namespace fluxmap::study
