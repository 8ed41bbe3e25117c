#include "fluxmap/model.h"

#include <algorithm>

namespace fluxmap {

const Output* Evaluation::find(std::string_view name) const {
  const auto found = std::ranges::find(outputs, name, &Output::name);
  return found == outputs.end() ? nullptr : &*found;
}

}  // namespace fluxmap
