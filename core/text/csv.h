#pragma once

#include <string>

namespace fluxmap {

/// A cell, quoted where need be, and never something that a spreadsheet would take for a formula.
inline std::string csv_text(const std::string& text) {
  std::string safe = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char letter : text)
    safe += letter == '"' ? std::string(2, letter) : std::string(1, letter);
  return safe.find_first_of(",\"\n\r") == std::string::npos ? safe : '"' + safe + '"';
}

}  // namespace fluxmap
