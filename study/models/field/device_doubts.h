#pragma once

#include <span>
#include <string>
#include <vector>

#include "fem/device.h"
#include "study/simulator.h"

namespace fluxmap::study {

/// Points out keys that a device's table seems to have left out, or to give in another unit.
class DeviceDoubts {
 public:
  explicit DeviceDoubts(const SimulatorContext& setting);

  [[nodiscard]] std::vector<std::string> about(const fem::Device& device,
                                               std::span<const fem::Quantity> quantities) const;

 private:
  /// Which keys a region has.
  struct Keys {
    bool material, current, turns, shape;
  };

  void question_size(const fem::Device& device, std::vector<std::string>& warnings) const;

  std::vector<Keys> regions_;
  Origin model_, depth_;
  bool states_unit_;
};

}  // namespace fluxmap::study
