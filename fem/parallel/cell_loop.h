#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "core/system/parallel.h"
#include "fem/space/lanes.h"

namespace fluxmap::fem {

/// Calls `compute` for each index below `count`, on all free cores, and then `gather` with each
/// index and its result, in order. Sums therefore do not depend on the number of cores. One batch
/// is gathered while the next is computed, so `compute` must not read what `gather` writes.
template <class Compute, class Gather>
void compute_and_gather(std::size_t count, Compute compute, Gather gather) {
  constexpr std::size_t chunk = 64;
  const std::size_t batch = std::clamp<std::size_t>(count / 6, 1024, 8192);
  std::array<std::vector<decltype(compute(0))>, 2> results;
  auto& [computed, gathered] = results;
  for (std::size_t first = 0; first < count || !results[0].empty(); first += batch) {
    std::swap(computed, gathered);
    computed.resize(std::min(batch, count - std::min(count, first)));
    const auto work = [&](std::size_t task) {
      for (std::size_t index = 0; task == 0 && index < results[1].size(); ++index)
        gather(static_cast<int>(first - batch + index), results[1][index]);
      if (task == 0) return;
      vectorised([&] {
        for (std::size_t index = (task - 1) * chunk;
             index < std::min(results[0].size(), task * chunk); ++index)
          results[0][index] = compute(static_cast<int>(first + index));
      });
    };
    for_each_index(static_cast<int>(1 + (computed.size() + chunk - 1) / chunk), true, work);
  }
}

}  // namespace fluxmap::fem
