#include "study/architectures/architecture.h"

#include <algorithm>

#include "study/input/solve_text.h"

namespace fluxmap::study {

std::span<const Architecture> architectures() {
  static const std::vector<Architecture> all{mdf_architecture(), idf_architecture(),
                                             sand_architecture(), aao_architecture()};
  return all;
}

const Architecture& architecture_of(const ConfigNode& document) {
  const ConfigNode* solve = document.find("solve");
  const std::string name =
      solve != nullptr ? Table(*solve, solve_section()).text_or("architecture", "mdf") : "mdf";
  return *std::ranges::find(architectures(), name, &Architecture::name);
}

}  // namespace fluxmap::study
