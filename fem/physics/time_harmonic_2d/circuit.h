#pragma once

#include <deque>
#include "fem/physics/time_harmonic_2d/conductor.h"

namespace fluxmap::fem::plane::harmonic {

/// The parts' laws and the circuit that joins them, at one design. The circuit's unknowns follow
/// those of the field. A coil has three: its current, its voltage and its flux linkage. A solid
/// conductor whose net current is known has one, its voltage.
class Circuit {
 public:
  /// A row of the circuit gains `factor` times the unknown `column`, or times 1 if that is
  /// negative.
  struct Term {
    int row, column;
    Phasor<Dual> factor;
  };

  static constexpr int current_of(int coil) { return 3 * coil; }
  static constexpr int voltage_of(int coil) { return 3 * coil + 1; }
  static constexpr int linkage_of(int coil) { return 3 * coil + 2; }

  /// Throws an InputError for a device that makes no sense at its frequency.
  explicit Circuit(const Layout& layout);
  Circuit(const Circuit&) = delete;
  Circuit& operator=(const Circuit&) = delete;

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  /// By part, with the derivatives from variable `first` on.
  template <class Scalar>
  [[nodiscard]] std::vector<MaterialLaw<Scalar>> laws(int first) const;
  /// With the real or the imaginary part of the imposed currents, for the static field's checks.
  [[nodiscard]] std::vector<Medium<Dual>> static_media(bool is_imaginary) const;

 private:
  void add_part(const Region& region, int part);
  void add_coil(const Layout& layout, int index);
  void add_winding(const Layout& layout, int index);
  void add_passive_conductors(const Layout& layout);
  [[nodiscard]] Phasor<Dual> phasor_of(const Dual& amplitude, const Dual& phase) const;

  Dual omega_;
  double unit_;
  bool is_axisymmetric_;
  std::vector<Medium<Dual>> media_;
  std::vector<Conductor<Dual>> conductors_;
  std::vector<Phasor<Dual>> imposed_;
  std::deque<BhCurve> curves_;
  std::vector<Term> terms_;
  int size_;
};

}  // namespace fluxmap::fem::plane::harmonic
