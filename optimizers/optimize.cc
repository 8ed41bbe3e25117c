#include "optimizers/optimize.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/interrupt.h"
#include "core/spelling.h"
#include "optimizers/methods.h"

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

Result optimize(const Problem& problem, const Options& options) {
  const optimizers::Method& method = find_method(options.method, {.key = "--method"});
  Options complete = options;
  if (!complete.max_fine)
    complete.max_fine = method.appetite * (50 + 25 * static_cast<int>(problem.variables.size()));
  optimizers::Search search(problem, complete);
  const auto run = [&] {
    try {
      return method.run(search);
    } catch (const optimizers::Stop& stop) {
      return stop.verdict;
    }
  };
  try {
    optimizers::Verdict verdict = run();
    while (!search.verify(verdict)) verdict = run();
    return search.report(verdict);
  } catch (const Interrupted&) {
    Result result =
        search.report({Status::budget, "stopped by a signal, at the best design so far"});
    result.is_interrupted = true;
    return result;
  }
}

}  // namespace fluxmap
