#pragma once

#include <memory>

#include "fem/geometry/slider.h"

namespace fluxmap::fem {

/// A device whose slider has been taken back to where a mesh has it. Only the shapes are: once the
/// moving side has made its `travel` along the slideway, it is the given device in every way.
class RetractedDevice {
 public:
  /// Null unless that has been found to hold. `anchor` is the pose of the mesh.
  static std::unique_ptr<const RetractedDevice> make(const Device& device,
                                                     std::span<const Quantity> quantities,
                                                     Slider slider, const Pose& anchor,
                                                     const Box& far);

  [[nodiscard]] const Layout& layout() const { return *layout_; }
  [[nodiscard]] std::span<const Quantity> quantities() const { return quantities_; }
  [[nodiscard]] const Dual& travel() const { return travel_; }

 private:
  void retract_regions(const Slider& slider);
  void retract_walls(const Slideway& slideway, bool is_stepped);
  bool retract_probes(const Slideway& slideway, bool may_leave_space);

  Device device_;
  std::vector<Quantity> quantities_;
  Dual travel_;
  std::optional<Layout> layout_;
};

}  // namespace fluxmap::fem
