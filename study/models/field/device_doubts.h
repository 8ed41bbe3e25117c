#pragma once

#include <span>
#include <string>
#include <vector>

#include "fem/device.h"
#include "study/models/field/region_formulas.h"

namespace fluxmap::study {

/// Points out keys that a device's table seems to have left out, or to give in another unit.
class DeviceDoubts {
 public:
  DeviceDoubts(const SimulatorContext& setting, std::span<const RegionFormulas> regions);

  [[nodiscard]] std::vector<std::string> about(const fem::Device& device,
                                               std::span<const fem::Quantity> quantities) const;

 private:
  void question_size(const fem::Device& device, std::vector<std::string>& warnings) const;

  std::vector<RegionFormulas::Given> regions_;
  Origin model_, depth_;
  bool states_unit_;
};

}  // namespace fluxmap::study
