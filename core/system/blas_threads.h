#pragma once

namespace fluxmap {

/// While one lives, OpenBLAS, if the process has it, stays on the calling thread. Its own threads
/// would spin against parallel simulations, and make the rounding depend on their number. The last
/// one puts the setting back, since NumPy may share it.
class SerialBlas {
 public:
  SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;
  ~SerialBlas();
};

}  // namespace fluxmap
