#pragma once

#include <cmath>

namespace fluxmap {

/// A point or direction in space, of plain or of differentiated numbers.
template <class Scalar>
struct Vector3 {
  Scalar x = 0.0;
  Scalar y = 0.0;
  Scalar z = 0.0;

  friend Vector3 operator+(const Vector3& a, const Vector3& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }
  friend Vector3 operator-(const Vector3& a, const Vector3& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  friend Vector3 operator*(const Scalar& a, const Vector3& b) {
    return {a * b.x, a * b.y, a * b.z};
  }
  friend Scalar dot(const Vector3& a, const Vector3& b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
  }
  friend Vector3 cross(const Vector3& a, const Vector3& b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }

  Vector3& operator+=(const Vector3& other) {
    x += other.x;
    y += other.y;
    z += other.z;
    return *this;
  }
  Scalar& operator[](int axis) {
    if (axis == 0) return x;
    return axis == 1 ? y : z;
  }
  const Scalar& operator[](int axis) const {
    if (axis == 0) return x;
    return axis == 1 ? y : z;
  }
};

using Point3 = Vector3<double>;

inline double norm(const Point3& vector) { return std::sqrt(dot(vector, vector)); }

template <class Scalar>
Vector3<Scalar> unit_vector(int axis) {
  Vector3<Scalar> unit;
  unit[axis] = 1.0;
  return unit;
}

/// The same vector in numbers that can carry derivatives.
template <class Scalar, class Plain>
Vector3<Scalar> widen(const Vector3<Plain>& vector) {
  return {vector.x, vector.y, vector.z};
}

}  // namespace fluxmap
