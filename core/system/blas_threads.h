#pragma once

namespace fluxmap {

/// Keeps OpenBLAS, if the process has it, on the calling thread. Its own threads would spin against
/// parallel simulations, and make the rounding depend on their number.
void keep_blas_on_one_thread();

}  // namespace fluxmap
