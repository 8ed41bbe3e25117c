#include "core/system/blas_threads.h"

#include <dlfcn.h>

#include <atomic>
#include <mutex>

namespace fluxmap {

void keep_blas_on_one_thread() {
  static std::atomic<bool> is_set = false;
  static std::mutex mutex;
  if (is_set) return;
  const std::scoped_lock lock(mutex);
  // Where LAPACK is another one, OpenBLAS arrives only with the field solver's module.
  auto* const set_threads =
      reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  if (set_threads == nullptr || is_set) return;
  set_threads(1);
  is_set = true;
}

}  // namespace fluxmap
