#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/geometry/healed_graph.h"
#include "fem/device.h"
#include "fem/geometry/dxf_file.h"

namespace fluxmap::fem {

/// The closed areas of a DXF drawing. All of it throws an InputError that names the place of a
/// fault.
class DxfDrawing {
 public:
  /// `unit` is the case's, in metres.
  DxfDrawing(const std::filesystem::path& file, const Origin& named_at, double unit,
             double accuracy);

  /// What a layer's outlines enclose. An outline within another is a hole.
  std::vector<RegionPiece> take_layer(const std::string& name, const Origin& origin);
  /// The area round a point, which the edges of all layers bound.
  std::vector<RegionPiece> take_area(const Point& point, const Origin& origin);

  /// What has been converted, or passed over.
  [[nodiscard]] std::vector<std::string> remarks() const;
  [[nodiscard]] double outline_error() const { return file_.outline_error; }

 private:
  [[nodiscard]] HealedGraph healed(std::span<const Arc> edges) const;

  DxfFile file_;
  double size_ = 0;
  std::string conversion_;
  std::set<std::string> taken_layers_;
  /// Of all layers, once an area has been taken.
  std::optional<HealedGraph> whole_;
  std::vector<Loop> loops_;
  std::map<std::size_t, Origin> taken_areas_;
};

}  // namespace fluxmap::fem
