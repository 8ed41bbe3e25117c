#pragma once

#include <string>

/// Small devices for transients, as texts for `case_with`.
namespace fluxmap::test {

/// An iron plunger is drawn into a coil, until its stop. The coil's source is left open.
inline std::string plunger(const std::string& source, const std::string& transient) {
  return R"(kind = "fem"
symmetry = "axisymmetric"
accuracy = 1e-2
regions = [{ name = "winding", rectangle = [7, -5, 11, 5] }, { name = "slug", material = "iron", rectangle = [0, 3, 5, 15] }]
motion = { regions = ["slug"], along = "y", mass = 0.0074, stops = [-5, 0] }
coils.main = { regions = ["winding"], turns = 500, resistance = 5, )" +
         source + " }\ntransient = { duration = 0.015" + transient + " }\n";
}

/// A coil in air, whose inductance is constant.
inline std::string air_coil(const std::string& source, const std::string& transient) {
  return R"(kind = "fem"
symmetry = "axisymmetric"
regions = [{ name = "winding", rectangle = [10, -5, 20, 5] }]
coils.main = { regions = ["winding"], turns = 500, resistance = 5, )" +
         source + " }\ntransient = { duration = 3e-3" + transient + " }\n";
}

/// Of that coil, which has Brooks's proportions: 1.6994e-6 H times its turns squared and its mean
/// radius in metres (Grover, 1946).
inline constexpr double air_coil_inductance = 1.6994e-6 * 500 * 500 * 0.015;

}  // namespace fluxmap::test
