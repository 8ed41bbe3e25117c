#pragma once

#include "fem/dynamics/travel.h"
#include "fem/geometry/layout_2d.h"

/// How near a moving body comes to other matter.
namespace fluxmap::fem::plane::transient {

/// Whether the field cannot tell a part from air, so that the air's mesh may take its place.
bool is_like_air(const Device& device, int part);

/// A position at which the body touches nothing. Throws an InputError if it slides on something.
double free_position(const TransientProblem& problem, const Travel& travel);

/// The position at which to mesh the matter: where the body comes nearest to it. Faces that touch
/// there get matching nodes, without which a closing gap would lock the potential.
double meshing_position(const TransientProblem& problem, const Travel& travel);

/// Round all that the body sweeps, in the length unit.
Box swept_box(const TransientProblem& problem, const Travel& travel);

}  // namespace fluxmap::fem::plane::transient
