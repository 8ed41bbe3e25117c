#pragma once

#include <complex>
#include "core/geometry/vector2.h"

namespace fluxmap::fem::plane::harmonic {

using Complex = std::complex<double>;

/// A complex number whose parts may carry derivatives, which std::complex does not allow.
template <class Scalar>
struct Phasor {
  Scalar real = 0.0;
  Scalar imag = 0.0;

  friend Phasor operator+(const Phasor& a, const Phasor& b) {
    return {a.real + b.real, a.imag + b.imag};
  }
  friend Phasor operator-(const Phasor& a, const Phasor& b) {
    return {a.real - b.real, a.imag - b.imag};
  }
  friend Phasor operator*(const Scalar& a, const Phasor& b) { return {a * b.real, a * b.imag}; }
  friend Phasor operator*(const Phasor& a, const Phasor& b) {
    return {a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real};
  }
  friend Phasor operator/(const Phasor& a, const Phasor& b) {
    return Scalar(1.0 / b.square()) * (a * Phasor{b.real, -b.imag});
  }

  [[nodiscard]] Scalar square() const { return real * real + imag * imag; }
  [[nodiscard]] const Scalar& part(bool is_imaginary) const { return is_imaginary ? imag : real; }
};

/// The two parts of a vector's phasor.
template <class Scalar>
struct VectorPhasor {
  Vector2<Scalar> real{}, imag{};

  [[nodiscard]] Scalar square() const { return dot(real, real) + dot(imag, imag); }
  [[nodiscard]] const Vector2<Scalar>& part(bool is_imaginary) const {
    return is_imaginary ? imag : real;
  }
};

using ComplexVector = Vector2<Complex>;

inline Complex to_complex(const Phasor<double>& phasor) { return {phasor.real, phasor.imag}; }
inline ComplexVector to_complex(const VectorPhasor<double>& vector) {
  return {{vector.real.x, vector.imag.x}, {vector.real.y, vector.imag.y}};
}
inline ComplexVector scaled(const Complex& factor, const Point& vector) {
  return {factor * vector.x, factor * vector.y};
}
inline Complex along(const ComplexVector& vector, const Point& direction) {
  return vector.x * direction.x + vector.y * direction.y;
}
/// The product of the two as real vectors of four components.
inline double real_dot(const ComplexVector& a, const ComplexVector& b) {
  return std::real(std::conj(a.x) * b.x + std::conj(a.y) * b.y);
}

}  // namespace fluxmap::fem::plane::harmonic
