#pragma once

#include <span>

#include "optimizers/search.h"

namespace fluxmap::optimizers {

struct Method {
  MethodName name;
  Verdict (*run)(Search&);
};

/// Each is defined in its own file under methods/.
Method auto_method();
Method mm_method();

std::span<const Method> methods();

}  // namespace fluxmap::optimizers
