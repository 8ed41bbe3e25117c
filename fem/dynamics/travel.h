#pragma once

#include <array>
#include <string>

#include "fem/dynamics/transient.h"

/// Where a moving body can go.
namespace fluxmap::fem {

/// The device with its body at `position`.
Device moved(Device device, const Motion& motion, const Dual& position);

/// Round the body as it is drawn, in the length unit.
Box3 body_box(const Device& device, const Motion& motion);

/// A change of position that is of the size of the body's smallest region.
double feature_size(const Device& device, const Motion& motion);

/// How many such bodies the whole device has, by its symmetry planes.
double images_of_body(const Device& device, const Motion& motion);

/// The end of the free travel in one direction.
struct TravelLimit {
  double position;
  /// What it means to get there; empty at a stop.
  std::string fault{};
};
using Travel = std::array<TravelLimit, 2>;

/// Throws an InputError if the body would hit something before a stop, or if its motion breaks the
/// device's symmetry. It solves nothing.
Travel free_travel(const Device& device, const Motion& motion);

}  // namespace fluxmap::fem
