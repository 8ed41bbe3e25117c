#pragma once

#include <cmath>

namespace fluxmap {

/// A point or direction in the plane, of plain or of differentiated numbers.
template <class Scalar>
struct Vector2 {
  Scalar x = 0.0;
  Scalar y = 0.0;

  friend Vector2 operator+(const Vector2& a, const Vector2& b) { return {a.x + b.x, a.y + b.y}; }
  friend Vector2 operator-(const Vector2& a, const Vector2& b) { return {a.x - b.x, a.y - b.y}; }
  friend Vector2 operator*(const Scalar& a, const Vector2& b) { return {a * b.x, a * b.y}; }
  friend Scalar dot(const Vector2& a, const Vector2& b) { return a.x * b.x + a.y * b.y; }
  friend Scalar cross(const Vector2& a, const Vector2& b) { return a.x * b.y - a.y * b.x; }
  /// Turned a quarter anticlockwise.
  friend Vector2 left_of(const Vector2& a) { return {-a.y, a.x}; }

  Vector2& operator+=(const Vector2& other) {
    x += other.x;
    y += other.y;
    return *this;
  }
};

using Point = Vector2<double>;

inline double norm(const Point& vector) { return std::sqrt(dot(vector, vector)); }

}  // namespace fluxmap
