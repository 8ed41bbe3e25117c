#pragma once

#include "core/system/module.h"
#include "fem/space/2d/element.h"
#include "fem/space/3d/element.h"

namespace fluxmap::fem {

/// What the two element.h declare, as deal.II gives it. Its libraries take a third of a second to
/// link, so it is a module of its own, which can be loaded while Gmsh is meshing.
struct DealIi {
  struct Triangles {
    plane::Element (*tabulate)();
    decltype(&plane::shapes_at) shapes_at;
    decltype(&plane::number_unknowns) number_unknowns;
  };
  struct Tetrahedra {
    solid::Element (*tabulate)();
    decltype(&solid::number_unknowns) number_unknowns;
  };

  Triangles triangles;
  Tetrahedra tetrahedra;
};

/// Each is defined in the file of its name.
DealIi::Triangles deal_ii_triangles();
DealIi::Tetrahedra deal_ii_tetrahedra();

inline const DealIi& deal_ii() {
  static const auto* const loaded = static_cast<const DealIi*>(load_module("deal_ii"));
  return *loaded;
}

}  // namespace fluxmap::fem
