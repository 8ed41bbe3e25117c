#pragma once

#include <optional>
#include <vector>

#include "fem/device.h"
#include "study/kinds/parts.h"
#include "study/kinds/shape.h"
#include "study/simulator.h"

namespace fluxmap::study {

/// A plane or axisymmetric device as a model's table describes it, ready for any design.
class DeviceFormulas {
 public:
  static std::vector<Key> keys();
  static std::vector<const Section*> sections();

  explicit DeviceFormulas(const Setting& setting);

  [[nodiscard]] Parts& parts() { return parts_; }
  [[nodiscard]] const Parts& parts() const { return parts_; }
  /// Throws an InputError if the device has degenerated.
  [[nodiscard]] fem::Device at(const Values& values) const;

 private:
  struct Region {
    Shape shape;
    Origin origin;
    Slots magnetization;
    Slot current;
    bool current_is_total;
    Slot turns;
  };
  struct Plane {
    int axis;
    Slot position;
    fem::Flux flux;
  };

  void add_region(const Entry& entry, const Setting& setting);
  void add_plane(const Entry& entry, Inputs& inputs);

  fem::Symmetry symmetry_;
  double unit_;
  Slot depth_;
  Parts parts_{"region"};
  std::vector<Region> regions_;
  std::vector<Plane> planes_;
  std::optional<Shape> boundary_;
  fem::Flux boundary_flux_ = fem::Flux::parallel;
};

}  // namespace fluxmap::study
