#pragma once

#include <algorithm>
#include <vector>

#include "core/system/parallel.h"

namespace fluxmap::fem {

/// Calls `compute` for each index below `count`, on all free cores, and then `gather` with each
/// index and its result, in order. Sums therefore do not depend on the number of cores.
template <class Compute, class Gather>
void compute_and_gather(std::size_t count, Compute compute, Gather gather) {
  constexpr std::size_t batch = 4096;
  constexpr std::size_t chunk = 128;
  std::vector<decltype(compute(0))> results(std::min(batch, count));
  for (std::size_t first = 0; first < count; first += batch) {
    const std::size_t size = std::min(batch, count - first);
    for_each_index(static_cast<int>((size + chunk - 1) / chunk), true, [&](int which) {
      for (std::size_t index = which * chunk; index < std::min(size, (which + 1) * chunk); ++index)
        results[index] = compute(static_cast<int>(first + index));
    });
    for (std::size_t index = 0; index < size; ++index)
      gather(static_cast<int>(first + index), results[index]);
  }
}

}  // namespace fluxmap::fem
