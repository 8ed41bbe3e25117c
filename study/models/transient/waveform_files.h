#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "fem/dynamics/transient.h"

namespace fluxmap::study {

/// Writes STEM_waveforms.csv, with the body's and the coils' waveforms and then the `others`, and
/// charts of the position, the currents and the force.
void write_waveform_files(const std::filesystem::path& stem, const fem::TransientProblem& problem,
                          const fem::Waveforms& waveforms,
                          const std::map<std::string, std::vector<double>>& others);

}  // namespace fluxmap::study
