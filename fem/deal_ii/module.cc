#include "fem/deal_ii/module.h"

extern "C" const void* fluxmap_deal_ii_module() {
  using namespace fluxmap::fem;
  static const DealIi functions{deal_ii_triangles(), deal_ii_tetrahedra()};
  return &functions;
}
