#pragma once

#include "core/geometry/prism.h"

namespace fluxmap::fem {

/// Carries the derivatives with respect to a few variables at once through the cell loops, without
/// allocating.
inline constexpr int dual_width = 4;
using FixedDual = Sacado::Fad::SFad<double, dual_width>;

inline double value_of(double number) { return number; }
inline double value_of(const FixedDual& number) { return number.val(); }

inline Dual to_dual(double number) { return number; }
inline Dual to_dual(const FixedDual& number) {
  return make_dual(number.val(), {number.dx(), dual_width});
}

/// A Dual as a `Scalar`. A FixedDual takes the derivatives from variable `first` on, or none if
/// `first` is negative.
template <class Scalar>
Scalar to_fixed(const Dual& number, int first) {
  Scalar result = number.val();
  if constexpr (std::is_same_v<Scalar, FixedDual>) {
    for (int index = 0; first >= 0 && index < dual_width; ++index) {
      if (first + index < number.size()) result.fastAccessDx(index) = number.dx(first + index);
    }
  }
  return result;
}

template <class Scalar>
Vector3<Scalar> to_fixed(const MovingPoint3& point, int first) {
  return {to_fixed<Scalar>(point.x, first), to_fixed<Scalar>(point.y, first),
          to_fixed<Scalar>(point.z, first)};
}

template <class Scalar>
Vector2<Scalar> to_fixed(const MovingPoint& point, int first) {
  return {to_fixed<Scalar>(point.x, first), to_fixed<Scalar>(point.y, first)};
}

/// A length whose slope at zero is zero.
template <template <class> class Vector, class Scalar>
Scalar magnitude(const Vector<Scalar>& vector) {
  using std::sqrt;
  const Scalar square = dot(vector, vector);
  return square > 1e-200 ? Scalar(sqrt(square)) : Scalar(0.0);
}

}  // namespace fluxmap::fem
