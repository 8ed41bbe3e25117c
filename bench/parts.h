#pragma once

namespace fluxmap::bench {

/// Each prints its rows of the table.
void measure_plane();
void measure_eddy_currents();
void measure_transients();
void measure_solid();
void measure_circuits();
void measure_sweeps();
void measure_devices();

}  // namespace fluxmap::bench
