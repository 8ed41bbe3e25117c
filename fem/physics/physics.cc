// The table of the physics, and the entry of the field solver's module.

#include "fem/adaptivity/adaptive_solve.h"
#include "fem/backend.h"
#include "fem/mesh/3d/boolean_volumes.h"
#include "fem/physics/magnetostatics_2d/field.h"
#include "fem/physics/magnetostatics_3d/field.h"
#include "fem/physics/stored_warm_start.h"
#include "fem/physics/time_harmonic_2d/field.h"
#include "fem/physics/transient_2d/device_mesher.h"
#include "fem/physics/transient_2d/field.h"

namespace fluxmap::fem {
namespace {

struct Physics {
  /// Throws an InputError for a quantity that the device cannot give.
  void (*check)(const Device&, std::span<const Quantity>);
  std::unique_ptr<Discretisation> (*discretise)(const Device&, std::span<const Quantity>,
                                                const Task&, const std::any& warm_start);
};

Physics physics_of(const Device& device) {
  if (device.is_solid()) return {solid::check, solid::discretise};
  if (device.frequency) return {plane::harmonic::check, plane::harmonic::discretise};
  return {plane::check, plane::discretise};
}

void check_device(const Device& device, std::span<const Quantity> quantities) {
  physics_of(device).check(device, quantities);
}

Solution solve_device(const Device& device, std::span<const Quantity> quantities, const Task& task,
                      std::any& warm_start) {
  const auto field = physics_of(device).discretise(device, quantities, task, warm_start);
  Solution solution = solve_adaptively(*field, device, quantities, task);
  warm_start = field->take_warm_start();
  return solution;
}

constexpr Backend backend_functions{
    check_device, solve_device,           store_warm_start,        restore_warm_start,
    read_groups,  solid::general_volumes, plane::transient::check, plane::transient::discretise};

}  // namespace
}  // namespace fluxmap::fem

extern "C" const void* fluxmap_fields_module() { return &fluxmap::fem::backend_functions; }
