#include "study/models/field/field_calls.h"

namespace fluxmap::study {

std::span<const FieldCall> field_calls() {
  using enum fem::Quantity::Kind;
  using enum FieldCall::Source;
  static constexpr auto calls = std::to_array<FieldCall>({
      {"B", "T", field, flux_density},
      {"Bx", "T", field, flux_density_component, 0},
      {"By", "T", field, flux_density_component, 1},
      {"Bz", "T", field, flux_density_component, 2, true},
      {"H", "A/m", field, field_strength},
      {"Hx", "A/m", field, field_strength_component, 0},
      {"Hy", "A/m", field, field_strength_component, 1},
      {"Hz", "A/m", field, field_strength_component, 2, true},
      {"mean_B", "T", field, mean_flux_density},
      {"max_B", "T", field, peak_flux_density},
      {"flux", "Wb", field, flux_function},
      {"demagnetized", "", field, demagnetized_fraction},
      {"force_x", "N", field, force, 0},
      {"force_y", "N", field, force, 1},
      {"force_z", "N", field, force, 2, true},
      {"torque", "N m", field, torque, 2},
      {"torque_x", "N m", field, torque, 0, true},
      {"torque_y", "N m", field, torque, 1, true},
      {"torque_z", "N m", field, torque, 2, true},
      {"flux_linkage", "Wb", field, flux_linkage},
      {"inductance", "H", field, flux_linkage},
      {"energy", "J", field, energy},
      {"coenergy", "J", field, coenergy},
      {"volume", "m^3", size},
      {"mass", "kg", size},
      {"current", "A", coil, coil_current},
      {"voltage", "V", coil, coil_voltage},
      {"resistance", "ohm", coil, coil_resistance},
      {"loss", "W", coil, loss},
      {"core_loss", "W", field, core_loss},
      {"fill", "", coil},
      {"real", "", phasor},
      {"imag", "", phasor},
      {"mag", "", phasor},
      {"phase", "deg", phasor},
      {"x", "", coordinate, energy, 0},
      {"y", "", coordinate, energy, 1},
      {"z", "", coordinate, energy, 2, true},
  });
  return calls;
}

bool FieldCall::is_phasor() const {
  using enum fem::Quantity::Kind;
  const auto kinds = {flux_density_component, field_strength_component,
                      flux_function,          flux_linkage,
                      coil_current,           coil_voltage};
  return std::ranges::count(kinds, kind) > 0 && name != "inductance";
}

const FieldCall* find_field_call(std::string_view name) {
  const auto found = std::ranges::find(field_calls(), name, &FieldCall::name);
  return found != field_calls().end() ? &*found : nullptr;
}

}  // namespace fluxmap::study
