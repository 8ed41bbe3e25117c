#include "fluxmap/errors.h"

#include <utility>

#include "core/warnings.h"

namespace fluxmap {

std::string located(const Origin& origin, const std::string& text) {
  std::string place = origin.file;
  if (origin.line > 0) place += ":" + std::to_string(origin.line);
  if (!place.empty()) place += ": ";
  if (!origin.key.empty()) place += origin.key + ": ";
  return place + text;
}

InputError::InputError(Origin origin, std::string cause)
    : std::runtime_error(located(origin, cause)),
      origin_(std::move(origin)),
      cause_(std::move(cause)) {}

}  // namespace fluxmap
