#include "fem/parallel/memory_reservation.h"

namespace fluxmap::fem {
namespace {

std::shared_mutex machine_memory;
thread_local int present_sharers = 0;

}  // namespace

MemoryReservation::MemoryReservation(int sharers) {
  if (present_sharers > 0) return;
  if (sharers > 1) {
    share_ = std::shared_lock(machine_memory);
  } else {
    whole_ = std::unique_lock(machine_memory);
  }
  present_sharers = sharers;
}

MemoryReservation::~MemoryReservation() {
  if (whole_ || share_) present_sharers = 0;
}

int MemoryReservation::sharers() { return present_sharers; }

}  // namespace fluxmap::fem
