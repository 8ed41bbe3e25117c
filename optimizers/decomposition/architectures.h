#pragma once

#include <string>
#include <vector>

#include "core/problem/decomposition.h"
#include "optimizers/optimize.h"

namespace fluxmap::optimizers {

/// Of the architectures in which the disciplines are optimised apart.
std::vector<std::string> distributed_architectures();

/// Why one of them does not suit a partition, with one that does; empty if it suits.
std::string objection_to(const std::string& architecture, const Partition& partition);

/// `problem` has a decomposition that the architecture suits.
Result coordinate(const std::string& architecture, const Problem& problem, Options options);

}  // namespace fluxmap::optimizers
