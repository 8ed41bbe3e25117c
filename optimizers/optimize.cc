#include "optimizers/optimize.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text/spelling.h"
#include "optimizers/methods.h"
#include "optimizers/multiobjective/front.h"

namespace fluxmap {
namespace {

const optimizers::Method& find_method(const std::string& name, const Origin& origin) {
  for (const optimizers::Method& method : optimizers::methods()) {
    if (method.name.name == lower_case(name)) return method;
  }
  throw InputError(origin, fmt::format("there is no method '{}'. {}", name,
                                       suggest(name, names_of(method_names()))));
}

}  // namespace

std::vector<MethodName> method_names() {
  std::vector<MethodName> names;
  for (const optimizers::Method& method : optimizers::methods()) names.push_back(method.name);
  return names;
}

void check_method_name(const std::string& name, const Origin& origin) { find_method(name, origin); }

std::string level_name(std::size_t depth) {
  if (depth < 2) return depth == 0 ? "fine" : "coarse";
  return fmt::format("coarse{}", depth);
}

Result optimize(const Problem& problem, const Options& options) {
  const optimizers::Method& method = find_method(options.method, {.key = "--method"});
  if (problem.objectives.empty()) return optimizers::run_method(method, problem, options);
  return optimizers::find_front(method, problem, options);
}

}  // namespace fluxmap
