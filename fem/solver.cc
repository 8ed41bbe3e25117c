#include "fem/solver.h"

#include <utility>

#include "fem/backend.h"
#include "fem/geometry/layout_2d.h"
#include "fem/geometry/solids.h"

namespace fluxmap::fem {

void check(const Device& device, std::span<const Quantity> quantities) {
  backend().check(device, quantities);
}

std::vector<Dual> region_volumes(const Device& device) {
  std::vector<Dual> volumes =
      device.is_solid() ? solid::solved_volumes(device) : solved_plane_volumes(device);
  for (Dual& volume : volumes) volume *= device.copies();
  return volumes;
}

std::string Solver::stored() const {
  return stored_.empty() ? backend().store(warm_start_) : stored_;
}

Solution Solver::solve(const Device& device, std::span<const Quantity> quantities,
                       const Task& task) {
  if (!stored_.empty()) warm_start_ = backend().restore(std::exchange(stored_, ""));
  return backend().solve(device, quantities, task, warm_start_);
}

}  // namespace fluxmap::fem
