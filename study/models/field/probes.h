#pragma once

#include <vector>

#include "study/input/section.h"
#include "study/inputs.h"

namespace fluxmap::study {

const TableSchema& probe_section();

/// The coordinates of each point of a probe.
std::vector<Slots> read_probe(const ConfigNode& entry, std::size_t dimension, Inputs& inputs);

}  // namespace fluxmap::study
