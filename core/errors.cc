#include "fluxmap/errors.h"

#include <utility>

namespace fluxmap {
namespace {

std::string with_origin(const Origin& origin, const std::string& cause) {
  std::string text = origin.file;
  if (origin.line > 0) text += ":" + std::to_string(origin.line);
  if (!text.empty()) text += ": ";
  if (!origin.key.empty()) text += origin.key + ": ";
  return text + cause;
}

}  // namespace

InputError::InputError(Origin origin, std::string cause)
    : std::runtime_error(with_origin(origin, cause)),
      origin_(std::move(origin)),
      cause_(std::move(cause)) {}

}  // namespace fluxmap
