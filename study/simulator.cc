#include "study/simulator.h"

namespace fluxmap::study {

std::span<const ModelKind> model_kinds() {
  static const std::vector<ModelKind> kinds{
      fem_kind(),          mec_kind(),      loops_kind(),   spice_kind(),   formula_kind(),
      interpolated_kind(), compiled_kind(), command_kind(), coupled_kind(),
  };
  return kinds;
}

}  // namespace fluxmap::study
