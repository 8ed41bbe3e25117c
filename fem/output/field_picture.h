#pragma once

#include <filesystem>
#include <vector>

#include "core/geometry/prism.h"
#include "fem/device.h"
#include "fem/output/field_file.h"

namespace fluxmap::fem {

/// Writes the field as `vtu_file`, and beside it an SVG of |B| round `extent`: in the plane with
/// the flux lines, and in space on a section through the device with strokes along B. Each
/// density gets a picture of its own.
template <int dimension>
void write_field_files(const std::filesystem::path& vtu_file, const Device& device,
                       const Box3& extent, const std::vector<CellField<dimension>>& cells,
                       std::span<const Density> densities = {});

}  // namespace fluxmap::fem
