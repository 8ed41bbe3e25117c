#include "study/architectures/architecture.h"

#include <algorithm>

#include "optimizers/decomposition/architectures.h"
#include "study/architectures/open_system.h"
#include "study/input/solve_text.h"

namespace fluxmap::study {

std::span<const Architecture> architectures() {
  static const std::vector<Architecture> all = [] {
    std::vector list{mdf_architecture(), idf_architecture(), sand_architecture(),
                     aao_architecture()};
    for (const std::string& name : optimizers::distributed_architectures())
      list.push_back({name, mdf_architecture().restate, true});
    return list;
  }();
  return all;
}

const Architecture& architecture_of(const ConfigNode& document) {
  const ConfigNode* solve = document.find("solve");
  const std::string name =
      solve != nullptr ? Table(*solve, solve_section()).text_or("architecture", "mdf") : "mdf";
  return *std::ranges::find(architectures(), name, &Architecture::name);
}

std::shared_ptr<OpenSystem> decompose(const Case& study, const std::string& level) {
  const Architecture& architecture = architecture_of(study.document());
  if (!architecture.is_distributed) return nullptr;
  const ConfigNode& choice = *study.document().find("solve")->find("architecture");
  auto system = std::make_shared<OpenSystem>(study, level, choice.origin);
  const std::string objection = optimizers::objection_to(architecture.name, system->partition());
  if (!objection.empty()) choice.refuse(objection);
  return system;
}

}  // namespace fluxmap::study
