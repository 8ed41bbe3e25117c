#include "fem/physics/time_harmonic_2d/weak_form.h"

namespace fluxmap::fem::plane::harmonic {

Linearisation::Linearisation(const MaterialLaw<double>& law, const MappedPoint<double>& at,
                             const PointField<double>& point)
    : by_potential(0, -law.omega * law.conductor.conductivity),
      by_flux_density(law.conductor.conductivity * law.motional(at.position)),
      by_drive(law.drive_weight(at.out_of_plane_length)) {
  if (law.omega == 0) {
    const DifferentialReluctivity steady(law.medium, point.flux_density.real, at.position);
    reluctivity = steady.across;
    extra = steady.extra;
    direction = scaled(1, steady.direction);
    return;
  }
  const VectorPhasor<double> flux_density = law.whole_flux_density(point);
  const double secant = law.secant(flux_density);
  reluctivity = secant + to_complex(law.conductor.extra_reluctivity);
  const double size =
      law.medium.curve != nullptr ? MaterialLaw<double>::amplitude(flux_density) : 0;
  if (size == 0) return;
  extra = law.medium.curve->at(size).slope - secant;
  direction = Complex(1 / size) * to_complex(flux_density);
}

template <class Scalar>
std::vector<Phasor<Scalar>> assemble_residual(const Problem<Scalar>& problem,
                                              const Unknowns& values) {
  const Space& space = problem.space();
  std::vector<Phasor<Scalar>> residual(problem.size());
  const auto add = [&](int row, const Phasor<Scalar>& term) {
    residual[row] = residual[row] + term;
  };
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    const MaterialLaw<Scalar>& law = problem.law(cell);
    const Conductor<Scalar>& conductor = law.conductor;
    for (const ShapeTable& shapes : element().quadrature) {
      const MappedPoint<Scalar> at = problem.domain.frame(cell, shapes);
      const PointField<Scalar> point = problem.field_at(values, cell, at, shapes);
      const PointResidual<Scalar> load(law, at, point);
      for (int node = 0; node < cell_nodes; ++node)
        add(space.nodes(cell)[node], load.on(shapes.nodal[node]));
      if (conductor.is_solid && conductor.drive >= 0)
        add(problem.index_of(conductor.drive),
            Scalar(at.volume / at.out_of_plane_length) * load.current_density);
      if (conductor.linkage >= 0)
        add(problem.index_of(conductor.linkage),
            Scalar(at.volume * law.linkage_weight(at.position)) *
                law.whole_potential(point, at.position));
    }
  }
  for_robin_points(problem.domain, [&](int cell, const ShapeTable& shapes, const Scalar& stiffness,
                                       const Scalar& source) {
    const Phasor<Scalar> load =
        stiffness *
            problem.field_at(values, cell, problem.domain.frame(cell, shapes), shapes).potential +
        Phasor<Scalar>{source};
    for (int node = 0; node < cell_nodes; ++node)
      add(space.nodes(cell)[node], Scalar(shapes.nodal[node].value) * load);
  });
  for (const auto& [row, column, factor] : problem.circuit->terms()) {
    const Complex value = column >= 0 ? values[problem.index_of(column)] : 1;
    add(problem.index_of(row), Phasor<Scalar>{to_fixed<Scalar>(factor.real, problem.first),
                                              to_fixed<Scalar>(factor.imag, problem.first)} *
                                   Phasor<Scalar>{value.real(), value.imag()});
  }
  return residual;
}

template std::vector<Phasor<double>> assemble_residual(const Problem<double>&, const Unknowns&);
template std::vector<Phasor<FixedDual>> assemble_residual(const Problem<FixedDual>&,
                                                          const Unknowns&);

}  // namespace fluxmap::fem::plane::harmonic
