#pragma once

namespace fluxmap::bench {

/// Each prints its rows of the table.
void measure_sizes();
void measure_plane();
void measure_rotor();
void measure_runs();
void measure_growth_of_input();
void measure_team13();
void measure_eddy_currents();
void measure_transients();
void measure_solid();
void measure_circuits();
void measure_sweeps();
void measure_devices();

}  // namespace fluxmap::bench
