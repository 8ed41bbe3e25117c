#include "fem/device.h"

namespace fluxmap::fem {

Box3 Region::box() const {
  Box3 all = Prism{outline, extrusion}.box();
  for (const RegionPiece& sheet : extra_pieces) all.include(sheet.prism.box());
  for (const int axis : axes_across(extrusion.axis)) {
    all.low[axis] -= winding ? winding->thickness.val() : 0;
    all.high[axis] += winding ? winding->thickness.val() : 0;
  }
  return all;
}

}  // namespace fluxmap::fem
