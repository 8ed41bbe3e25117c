#pragma once

#include <span>
#include <vector>

#include "fem/mesh/2d/base_mesh.h"
#include "fem/physics/magnetostatics_2d/medium.h"

/// The body on which a force or a torque is taken.
namespace fluxmap::fem::plane {

/// Throws an InputError if it cannot make its virtual displacement.
void check_body_is_free(const Layout& layout, const Quantity& force);

/// What the force on its solved part is multiplied by.
double copies_of_body(const Layout& layout, const Quantity& force);

/// See Functional::surfaces.
std::vector<bool> magnetic_surfaces(const Layout& layout, const Quantity& force);

/// At the mesh's points: 1 on the body's magnetic regions, 0 on all other magnetic matter, 1/2
/// where the two touch, and smooth in between. Empty if the body is not magnetic.
std::vector<double> virtual_displacement(const Layout& layout, const Quantity& force,
                                         const BaseMesh& mesh, std::span<const int> parts);

}  // namespace fluxmap::fem::plane
