#pragma once

#include <optional>
#include <span>

#include "fem/mesh/3d/base_mesh.h"

namespace fluxmap::fem::solid {

/// Throws an InputError for a device or a quantity that has no meaning, as far as the shapes tell.
void check_shapes(const Layout& layout, std::span<const Quantity> quantities);

/// Likewise for what only a mesh tells: what touches what.
void check_contacts(const Layout& layout, const BaseMesh& mesh,
                    std::span<const Quantity> quantities);
/// False if `check_contacts` is sure to find nothing.
bool may_have_contacts(const Layout& layout, std::span<const Quantity> quantities);

/// See Discretisation::point_contact. It gives a point of the base mesh.
std::optional<int> find_point_contact(const Device& device, const BaseMesh& mesh);

/// By point of the base mesh: whether the surface of magnetic matter has an edge there.
std::vector<bool> find_sharp_points(const Device& device, const BaseMesh& mesh);

}  // namespace fluxmap::fem::solid
