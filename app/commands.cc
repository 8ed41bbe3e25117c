#include "app/commands.h"

#include <algorithm>

#include "study/commands/catalogue.h"

namespace fluxmap::app {

std::vector<study::Override> Arguments::overrides() const {
  std::vector<study::Override> result;
  result.reserve(settings.size());
  for (const std::string& setting : settings) result.push_back(study::parse_override(setting));
  for (const auto& [key, value] : solve_keys) result.push_back({"solve." + key, value});
  return result;
}

Case Arguments::open_case() const {
  std::vector<Setting> all;
  for (const study::Override& change : overrides()) all.emplace_back(change.name, change.value);
  return Case::load(case_name, all);
}

study::Case Arguments::load_case(std::vector<study::Override> first) const {
  std::ranges::move(overrides(), std::back_inserter(first));
  return study::Case::load(study::find_case(case_name), first);
}

Options Arguments::with_flags(Options options) const {
  if (!method.empty()) check_method_name(options.method = method, {.key = "--method"});
  if (max_fine) options.max_fine = max_fine;
  if (tolerance) options.tolerance = tolerance;
  if (seed) options.seed = *seed;
  return options;
}

}  // namespace fluxmap::app
