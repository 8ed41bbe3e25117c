#include "core/system/environment.h"

#include <unistd.h>

#include <algorithm>
#include <initializer_list>
#include <string_view>

namespace fluxmap {
namespace {

bool starts_with_any(std::string_view line, std::initializer_list<std::string_view> prefixes) {
  return std::ranges::any_of(prefixes, [&](auto prefix) { return line.starts_with(prefix); });
}

bool gives_a_rank(std::string_view line) {
  return starts_with_any(line, {"OMPI_COMM_WORLD_RANK=", "PMI_RANK=", "PMIX_RANK="});
}

/// Other settings of MPI, such as the network to use, are the user's.
bool describes_the_job(std::string_view line) {
  if (starts_with_any(line, {"OMPI_MCA_orte_", "OMPI_MCA_ess", "OMPI_MCA_pmix=",
                             "OMPI_MCA_initial_wdir=", "OMPI_MCA_mpi_oversubscribe="}))
    return true;
  return starts_with_any(line, {"OMPI_", "PMI_", "PMIX_"}) &&
         !starts_with_any(line, {"OMPI_MCA_", "OMPI_ALLOW_", "PMIX_MCA_"});
}

}  // namespace

std::vector<std::string> environment_for_programs() {
  std::vector<std::string> lines;
  for (char** line = environ; *line != nullptr; ++line) lines.emplace_back(*line);
  if (std::ranges::any_of(lines, gives_a_rank)) std::erase_if(lines, describes_the_job);
  return lines;
}

}  // namespace fluxmap
