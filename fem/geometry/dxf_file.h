#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "core/geometry/arc_fit.h"
#include "fluxmap/errors.h"

namespace fluxmap::fem {

/// The edges in the model space of a DXF file, with its blocks inserted.
struct DxfFile {
  /// By layer. No arc turns by more than a quarter.
  std::map<std::string, std::vector<Arc>> layers;
  /// In metres; 0 if the file does not say.
  double unit = 0;
  /// See Device::outline_error.
  double outline_error = 0;
};

/// Ellipses and splines become arcs within `arc_tolerance` of their length. Throws an InputError.
DxfFile read_dxf(const std::filesystem::path& file, const Origin& named_at, double arc_tolerance);

}  // namespace fluxmap::fem
