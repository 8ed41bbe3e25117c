#include "fem/parallel/memory_limit.h"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

#include "fem/adaptivity/discretisation.h"
#include "fem/parallel/memory_reservation.h"
#include "fem/parallel/ranks.h"

namespace fluxmap::fem::solid {
namespace {

// Measured peaks for each unknown: what every rank holds, and what the ranks share out.
constexpr double whole_bytes = 500;
constexpr double shared_bytes = 800;
// The matrix of one rank counts its entries in 32 bits.
constexpr double max_own_unknowns = 5e7;
constexpr double max_unknowns = 4e8;
constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number after `label` in a file of the kernel's, or its first word if there is no label.
double number_in(const std::string& path, const std::string& label = "") {
  std::ifstream file(path);
  for (std::string word; !label.empty() && file >> word && word != label;) {
  }
  double number = 0;
  return file >> number ? number : unlimited;
}

/// What the machine has free, or less if a container or a batch job is limited.
double free_bytes() {
  double bytes = 1024 * number_in("/proc/meminfo", "MemAvailable:");
  const double own = 1024 * number_in("/proc/self/status", "RssAnon:") * ranks_on_machine();
  const auto limit_to = [&](double limit) {
    if (limit < unlimited && own < unlimited) bytes = std::min(bytes, limit - own);
  };
  limit_to(number_in("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::")) continue;
    for (std::string group = line.substr(3) + "/"; !group.empty();) {
      group.erase(group.rfind('/'));
      limit_to(number_in("/sys/fs/cgroup" + group + "/memory.max"));
    }
  }
  return bytes;
}

/// For all solves side by side. It is measured once, since they would each count on what is free
/// at the moment. Half is left for the meshes that they keep, and for what they have freed.
double bytes_to_share() {
  static const double bytes = [] {
    rlimit resident{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_RSS, &resident);
    return std::min(free_bytes(), static_cast<double>(resident.rlim_cur)) / 2;
  }();
  return bytes;
}

}  // namespace

void check_memory(double unknowns, double present) {
  const double each = whole_bytes + shared_bytes / rank_count();
  const double available = -max_over_ranks(-free_bytes() / ranks_on_machine()) + each * present;
  const bool can_be_counted = unknowns <= std::min(max_unknowns, max_own_unknowns * rank_count());
  const bool fits = each * unknowns <= available && can_be_counted;
  if (MemoryReservation::sharers() > 1 &&
      !(fits && each * unknowns <= bytes_to_share() / MemoryReservation::sharers()))
    throw MemoryShareExceeded();
  if (fits) return;
  throw MeshLimitExceeded(fmt::format(
      "the accuracy would take at least {:.2g} unknowns and {:.3g} GB of memory{}, where {:.3g} GB "
      "are free. "
      "Raise `accuracy`, use symmetry planes, or run under mpirun on more machines",
      unknowns, each * unknowns / 1e9, rank_count() > 1 ? " a rank" : "", available / 1e9));
}

}  // namespace fluxmap::fem::solid
