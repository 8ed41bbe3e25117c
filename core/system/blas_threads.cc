#include "core/system/blas_threads.h"

#include <dlfcn.h>

#include <mutex>

namespace fluxmap {
namespace {

struct OpenBlas {
  std::mutex mutex;
  int (*get_threads)() = nullptr;
  void (*set_threads)(int) = nullptr;
  int holders = 0;
  int threads_before = 1;
};

OpenBlas open_blas;

/// Where LAPACK is another one, OpenBLAS arrives only with the field solver's module.
void look_for_open_blas() {
  void* library = dlopen("libopenblas.so.0", RTLD_LAZY | RTLD_NOLOAD);
  if (library == nullptr) return;
  open_blas.get_threads = reinterpret_cast<int (*)()>(dlsym(library, "openblas_get_num_threads"));
  open_blas.set_threads =
      reinterpret_cast<void (*)(int)>(dlsym(library, "openblas_set_num_threads"));
}

}  // namespace

SerialBlas::SerialBlas() {
  const std::scoped_lock lock(open_blas.mutex);
  if (open_blas.holders++ > 0) return;
  if (open_blas.get_threads == nullptr) look_for_open_blas();
  if (open_blas.get_threads != nullptr) open_blas.threads_before = open_blas.get_threads();
  if (open_blas.threads_before > 1) open_blas.set_threads(1);
}

SerialBlas::~SerialBlas() {
  const std::scoped_lock lock(open_blas.mutex);
  if (--open_blas.holders == 0 && open_blas.threads_before > 1)
    open_blas.set_threads(open_blas.threads_before);
}

}  // namespace fluxmap
