#include "app/commands.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "study/commands/catalogue.h"

namespace fluxmap::app {

std::vector<study::Override> Arguments::overrides() const {
  std::vector<study::Override> result;
  result.reserve(settings.size());
  for (const std::string& setting : settings) result.push_back(study::parse_override(setting));
  for (const auto& [key, value] : solve_keys) result.push_back({"solve." + key, value});
  return result;
}

study::Case Arguments::load_case(std::vector<study::Override> first) const {
  std::ranges::move(overrides(), std::back_inserter(first));
  return study::Case::load(study::find_case(case_name), first);
}

Options Arguments::options_for(const study::Case& study) const {
  Options options = study.options();
  if (!method.empty()) check_method_name(options.method = method, {.key = "--method"});
  if (max_fine) options.max_fine = max_fine;
  if (tolerance) options.tolerance = tolerance;
  if (seed) options.seed = *seed;
  return options;
}

void Arguments::prepare_out() const {
  if (out.empty()) return;
  std::error_code error;
  std::filesystem::create_directories(out, error);
  if (!error && access(out.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error)
    throw InputError({.key = "--out " + out},
                     "cannot write there: " + error.message() + ". Choose another folder");
}

}  // namespace fluxmap::app
