#pragma once

#include <memory>

#include "study/simulator.h"

namespace fluxmap::study {

/// For a `fem` model that has a `transient`.
std::unique_ptr<Simulator> make_transient_simulator(const SimulatorContext& setting);

}  // namespace fluxmap::study
