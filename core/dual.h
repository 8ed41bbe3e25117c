#pragma once

// Sacado's installed configuration pulls in Kokkos, Teuchos and MPI, which its scalar types do not
// need. It is configured here without them, so a file that includes deal.II must not include this.
#define TRILINOS_NO_CONFIG_H
#define HAVE_SACADO_CXX11
#define HAS_C99_TR1_CMATH
#define SACADO_ENABLE_NEW_DESIGN
#define SACADO_NEW_FAD_DESIGN_IS_DEFAULT
#include <Sacado_Fad_DFad.hpp>
#include <Sacado_Fad_SFad.hpp>
#undef TRILINOS_NO_CONFIG_H

#include <cmath>
#include <span>
#include <vector>

namespace fluxmap {

/// A number with its derivatives with respect to the design variables. Without any, it allocates
/// nothing.
using Dual = Sacado::Fad::DFad<double>;

/// A number with its first and second derivatives.
using HyperDual = Sacado::Fad::DFad<Dual>;

inline Dual make_dual(double value, std::span<const double> slopes) {
  Dual result(static_cast<int>(slopes.size()), value);
  for (int index = 0; index < result.size(); ++index) result.fastAccessDx(index) = slopes[index];
  return result;
}

inline bool is_finite(const Dual& number) {
  double sum = number.val();
  for (int index = 0; index < number.size(); ++index) sum += number.fastAccessDx(index);
  return std::isfinite(sum);
}

inline std::vector<double> gradient_of(const Dual& number, int count) {
  std::vector<double> slopes(count);
  for (int index = 0; index < count; ++index) slopes[index] = number.dx(index);
  return slopes;
}

/// Extends each number that carries derivatives to more variables.
inline void widen(std::span<Dual> numbers, int count) {
  for (Dual& number : numbers) {
    if (number.size() == 0) continue;
    Dual wider(count, number.val());
    for (int index = 0; index < number.size(); ++index)
      wider.fastAccessDx(index) = number.dx(index);
    number = wider;
  }
}

}  // namespace fluxmap
