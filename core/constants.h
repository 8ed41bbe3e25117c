#pragma once

#include <numbers>

namespace fluxmap {

inline constexpr double pi = std::numbers::pi;
inline constexpr double mu0 = 4e-7 * pi;  // H/m

}  // namespace fluxmap
