#pragma once

#include "fem/mesh/2d/triangulate.h"

namespace fluxmap::fem::plane {

/// All but the triangles and the points within them: the pieces, divided into edges of `scale`
/// times the sizes. Gmsh would ask for hundreds of sizes along each piece to do this.
Triangles divide_pieces(const Layout& layout, const MeshSizes& sizes, double scale);

}  // namespace fluxmap::fem::plane
