#pragma once

#include <cmath>

namespace fluxmap::fem {

/// One number for each of a few cells, which the processor's vector instructions handle at once.
/// deal.II's and Eigen's types are fixed to the oldest processor that Debian builds for.
struct alignas(32) Lanes {
  static constexpr int count = 4;
  using Values = double __attribute__((vector_size(count * sizeof(double))));

  Values values;

  Lanes(double value = 0) : values{value, value, value, value} {}  // NOLINT(*-explicit-*)
  explicit Lanes(const Values& given) : values(given) {}
  /// From a function of the lane.
  template <class Function>
  static Lanes of(const Function& value_in) {
    return Lanes(Values{value_in(0), value_in(1), value_in(2), value_in(3)});
  }

  double operator[](int lane) const { return values[lane]; }

  friend Lanes operator+(const Lanes& a, const Lanes& b) { return Lanes(a.values + b.values); }
  friend Lanes operator-(const Lanes& a, const Lanes& b) { return Lanes(a.values - b.values); }
  friend Lanes operator*(const Lanes& a, const Lanes& b) { return Lanes(a.values * b.values); }
  friend Lanes operator/(const Lanes& a, const Lanes& b) { return Lanes(a.values / b.values); }
  friend Lanes operator-(const Lanes& a) { return Lanes(-a.values); }
  friend Lanes sqrt(const Lanes& a) {
    return of([&](int lane) { return std::sqrt(a[lane]); });
  }
  Lanes& operator+=(const Lanes& other) { return *this = *this + other; }
};

#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
template <class Loop>
[[gnu::target("avx2,fma"), gnu::flatten]] void with_avx2(const Loop& loop) {
  loop();
}

/// Runs a cell loop with the wide vector instructions, if this processor has them.
template <class Loop>
void vectorised(const Loop& loop) {
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return with_avx2(loop);
  loop();
}
#else
template <class Loop>
void vectorised(const Loop& loop) {
  loop();
}
#endif

}  // namespace fluxmap::fem
