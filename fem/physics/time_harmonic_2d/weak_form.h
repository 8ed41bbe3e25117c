// Planar and axisymmetric eddy currents in the vector potential A. With the laws of conductor.h,
//
//   R(A, s; v) = int (H . curl v - J v) dV + int_Robin (c A + g) v dS = 0   for all v,
//
// and each row of the circuit (circuit.cc) is zero. Saturation makes H depend on conj(B) too, so
// the Jacobian is a map of real and imaginary parts, and "transposed" is meant in that sense.
#pragma once

#include "fem/physics/magnetostatics_2d/robin_terms.h"
#include "fem/physics/time_harmonic_2d/circuit.h"

namespace fluxmap::fem::plane::harmonic {

/// A value for each node, and then for each unknown of the circuit.
using Unknowns = std::vector<Complex>;

/// A device's laws on a mapped space.
template <class Scalar>
struct Problem {
  Domain<Scalar> domain;
  std::vector<MaterialLaw<Scalar>> laws;
  const Circuit* circuit = nullptr;
  /// The first variable whose derivative the numbers carry, or -1.
  int first = -1;

  [[nodiscard]] const Space& space() const { return *domain.space; }
  [[nodiscard]] const MaterialLaw<Scalar>& law(int cell) const { return laws[domain.part(cell)]; }
  [[nodiscard]] int size() const { return space().size() + circuit->size(); }
  /// Of an unknown of the circuit.
  [[nodiscard]] int index_of(int unknown) const { return space().size() + unknown; }

  [[nodiscard]] PointField<Scalar> field_at(const Unknowns& values, int cell,
                                            const MappedPoint<Scalar>& at,
                                            const ShapeTable& shapes) const {
    Shape real;
    Shape imag;
    for (int node = 0; node < cell_nodes; ++node) {
      const Complex& value = values[space().nodes(cell)[node]];
      const Shape& shape = shapes.nodal[node];
      real = {real.value + value.real() * shape.value,
              real.gradient + value.real() * shape.gradient};
      imag = {imag.value + value.imag() * shape.value,
              imag.gradient + value.imag() * shape.gradient};
    }
    const int drive = law(cell).conductor.drive;
    const Complex source = drive >= 0 ? values[index_of(drive)] : 0;
    return {
        {real.value, imag.value}, {at.curl(real), at.curl(imag)}, {source.real(), source.imag()}};
  }
};

/// Ampere's law at one point, weighted for quadrature.
template <class Scalar>
struct PointResidual {
  LinearForm<Scalar> real, imag;
  Phasor<Scalar> current_density;

  PointResidual(const MaterialLaw<Scalar>& law, const MappedPoint<Scalar>& at,
                const PointField<Scalar>& point)
      : current_density(law.current_density(point, at.position, at.out_of_plane_length)) {
    const VectorPhasor<Scalar> field = law.field(law.whole_flux_density(point), at.position);
    real = at.load(at.volume * (field.real - Scalar(1 / mu0) * law.medium.applied.flux_density),
                   -at.volume * current_density.real);
    imag = at.load(at.volume * field.imag, -at.volume * current_density.imag);
  }

  [[nodiscard]] Phasor<Scalar> on(const Shape& shape) const {
    return {real.on(shape), imag.on(shape)};
  }
};

/// The laws' derivatives at one point:
///
///   dH = `reluctivity` dB + `extra` `direction` Re(`direction`^H dB),
///   dJ = `by_potential` dA + `by_flux_density` . dB + `by_drive` ds.
struct Linearisation {
  Complex reluctivity;
  double extra = 0;
  ComplexVector direction{};
  Complex by_potential;
  Point by_flux_density;
  double by_drive;

  Linearisation(const MaterialLaw<double>& law, const MappedPoint<double>& at,
                const PointField<double>& point);

  /// dJ for a shape function with that value and curl.
  [[nodiscard]] Complex current_density(double value, const Point& curl) const {
    return by_potential * value + dot(by_flux_density, curl);
  }
  /// The part of curl v . dH that is complex-linear in dB = `trial`, and the rest.
  [[nodiscard]] std::pair<Complex, Complex> stiffness(const Point& test, const Point& trial) const {
    if (extra == 0) return {reluctivity * dot(test, trial), 0};
    const Complex half = extra / 2 * along(direction, test);
    return {reluctivity * dot(test, trial) + half * std::conj(along(direction, trial)),
            half * along(direction, trial)};
  }
};

/// At each node and each row of the circuit.
template <class Scalar>
std::vector<Phasor<Scalar>> assemble_residual(const Problem<Scalar>& problem,
                                              const Unknowns& values);

}  // namespace fluxmap::fem::plane::harmonic
