// The dual weighted residuals of dwr_2d.h for complex unknowns and a circuit. The indicator of a
// bubble is Re(conj(rho*) e), and the derivative of an output is J_p - Re(z^H R_p).

#include "fem/physics/time_harmonic_2d/analysis.h"

#include "fem/physics/time_harmonic_2d/integrand.h"

namespace fluxmap::fem::plane::harmonic {
namespace {

FixedDual seed(double value, int direction, bool is_active) {
  return is_active ? FixedDual(dual_width, direction, value) : FixedDual(value);
}

/// With the derivatives with respect to one part of A, Bx, By and the drive.
PointField<FixedDual> seeded(const PointField<double>& point, bool is_imaginary) {
  const auto phasor = [&](const Phasor<double>& value, int direction) {
    return Phasor<FixedDual>{seed(value.real, direction, !is_imaginary),
                             seed(value.imag, direction, is_imaginary)};
  };
  const auto vector = [](const Point& value, bool is_active) {
    return Vector2<FixedDual>{seed(value.x, 1, is_active), seed(value.y, 2, is_active)};
  };
  return {phasor(point.potential, 0),
          {vector(point.flux_density.real, !is_imaginary),
           vector(point.flux_density.imag, is_imaginary)},
          phasor(point.drive, 3)};
}

PointField<double> shifted(const PointField<double>& point, const PointField<double>& change,
                           double sign) {
  return {point.potential + sign * change.potential,
          {point.flux_density.real + sign * change.flux_density.real,
           point.flux_density.imag + sign * change.flux_density.imag},
          point.drive};
}

/// With the derivatives with respect to one part of each, if `is_seeded`.
std::array<Phasor<FixedDual>, 3> terminals_of(const Unknowns& values, int first, bool is_seeded,
                                              bool is_imaginary) {
  std::array<Phasor<FixedDual>, 3> coil;
  for (int index = 0; index < 3; ++index) {
    const Complex& value = values[first + index];
    coil.at(index) = {seed(value.real(), index, is_seeded && !is_imaginary),
                      seed(value.imag(), index, is_seeded && is_imaginary)};
  }
  return coil;
}

}  // namespace

OutputEvaluator::OutputEvaluator(const Problem<double>& problem, const Newton& newton,
                                 const Unknowns& values,
                                 const plane::OutputEvaluator::Surroundings& surroundings)
    : problem_(&problem),
      newton_(&newton),
      values_(&values),
      surroundings_(surroundings),
      seeded_laws_(problem.circuit->laws<FixedDual>(-1)),
      amplitudes_(problem.space().size() + problem.space().cell_count()) {
  points_.reserve(problem.space().cell_count() * element().quadrature.size());
  for (int cell = 0; cell < problem.space().cell_count(); ++cell) {
    for (const ShapeTable& shapes : element().quadrature) {
      const MappedPoint<double> at = problem.domain.frame(cell, shapes);
      const PointField<double> field = problem.field_at(values, cell, at, shapes);
      points_.push_back({at, field, {problem.law(cell), at, field}});
    }
  }
  solve_for_bubbles();
}

void OutputEvaluator::solve_for_bubbles() {
  const Space& space = problem_->space();
  Unknowns diagonal(amplitudes_.size());
  auto point = points_.begin();
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    for (const ShapeTable& shapes : element().quadrature) {
      const auto& [at, field, slope] = *point++;
      const PointResidual<double> residual(problem_->law(cell), at, field);
      for (int local = 0; local < cell_bubbles; ++local) {
        const Bubble bubble = bubble_of(space, cell, local);
        const Shape& shape = shapes.bubbles[local];
        const Point curl = at.curl(shape);
        amplitudes_[bubble.index] -= bubble.sign * to_complex(residual.on(shape));
        diagonal[bubble.index] +=
            at.volume * (slope.stiffness(curl, curl).first -
                         slope.current_density(shape.value, curl) * shape.value);
      }
    }
  }
  for_robin_points(problem_->domain, [&](int cell, const ShapeTable& shapes, double stiffness,
                                         double source) {
    const Complex potential = to_complex(
        problem_->field_at(*values_, cell, problem_->domain.frame(cell, shapes), shapes).potential);
    for (int local = 0; local < 3; ++local) {
      const Bubble bubble = bubble_of(space, cell, local);
      const double height = shapes.bubbles[local].value;
      amplitudes_[bubble.index] -= bubble.sign * height * (stiffness * potential + source);
      diagonal[bubble.index] += stiffness * height * height;
    }
  });
  for (int index = 0; index < std::ssize(amplitudes_); ++index) {
    const bool is_free =
        diagonal[index] != 0.0 && (index >= space.size() || !space.is_dirichlet(index));
    amplitudes_[index] = is_free ? amplitudes_[index] / diagonal[index] : 0;
  }
}

PointField<double> OutputEvaluator::correction(int cell, const MappedPoint<double>& at,
                                               const ShapeTable& shapes) const {
  PointField<double> sum;
  for (int local = 0; local < cell_bubbles; ++local) {
    const Bubble bubble = bubble_of(problem_->space(), cell, local);
    const Complex amplitude = bubble.sign * amplitudes_[bubble.index];
    const Point curl = at.curl(shapes.bubbles[local]);
    sum = shifted(sum,
                  {shapes.bubbles[local].value * Phasor<double>{amplitude.real(), amplitude.imag()},
                   {amplitude.real() * curl, amplitude.imag() * curl}},
                  1);
  }
  return sum;
}

double OutputEvaluator::strength(int cell, const ShapeTable& shapes, bool with_error) const {
  const MappedPoint<double> at = problem_->domain.frame(cell, shapes);
  const double own =
      std::sqrt(problem_->law(cell)
                    .whole_flux_density(problem_->field_at(*values_, cell, at, shapes))
                    .square());
  return with_error ? own + std::sqrt(correction(cell, at, shapes).flux_density.square()) : own;
}

void OutputEvaluator::linearise_integral(const Quantity& quantity, const Functional& functional,
                                         ComplexAdjoint& result, Sensitivity& sum) const {
  const Space& space = problem_->space();
  for (const auto& [cell, points] : result.support.patches) {
    const Integrand<double> weights(functional, result.support, problem_->domain, cell, -1);
    const MaterialLaw<double>& law = problem_->law(cell);
    const MaterialLaw<FixedDual>& seeded_law = seeded_laws_[problem_->domain.part(cell)];
    double curvature = 0;
    for (const ShapeTable& shapes : points) {
      const MappedPoint<double> at = problem_->domain.frame(cell, shapes);
      const PointField<double> point = problem_->field_at(*values_, cell, at, shapes);
      const FixedDual real =
          output_term(quantity, weights, seeded_law, at, shapes, seeded(point, false));
      const FixedDual imag = law.omega > 0 ? output_term(quantity, weights, seeded_law, at, shapes,
                                                         seeded(point, true))
                                           : FixedDual(0.0);
      const Complex by_potential(real.dx(0), imag.dx(0));
      const ComplexVector by_flux_density{{real.dx(1), imag.dx(1)}, {real.dx(2), imag.dx(2)}};
      const auto on = [&](const Shape& shape) {
        return by_potential * shape.value + along(by_flux_density, at.curl(shape));
      };
      for (int node = 0; node < cell_nodes; ++node)
        sum.by_unknown[space.nodes(cell)[node]] += on(shapes.nodal[node]);
      for (int local = 0; local < cell_bubbles; ++local) {
        const Bubble bubble = bubble_of(space, cell, local);
        sum.by_bubble[bubble.index] += bubble.sign * on(shapes.bubbles[local]);
      }
      if (law.conductor.drive >= 0)
        sum.by_unknown[problem_->index_of(law.conductor.drive)] += Complex(real.dx(3), imag.dx(3));
      result.estimate.value += real.val();
      const double by_linkage = quantity.kind == Quantity::Kind::flux_linkage
                                    ? std::abs(by_potential * to_complex(point.potential))
                                    : 0;
      const double absolute_sum = std::max(
          {std::abs(real.val()), by_linkage,
           std::sqrt(real_dot(by_flux_density, by_flux_density) * point.flux_density.square()) /
               2});
      result.estimate.absolute_sum += absolute_sum;
      if (surroundings_.near.touches({at.position, at.position}, 0))
        result.near_absolute_sum += absolute_sum;
      // The square of the field's error is of the same order as the weighted residual.
      const PointField<double> error = correction(cell, at, shapes);
      curvature += (output_term(quantity, weights, law, at, shapes, shifted(point, error, 1)) +
                    output_term(quantity, weights, law, at, shapes, shifted(point, error, -1))) /
                       2 -
                   real.val();
    }
    result.add_indicator(cell, curvature);
  }
}

void OutputEvaluator::linearise_terminal(const Quantity& quantity, ComplexAdjoint& result,
                                         Sensitivity& sum) const {
  const int first = problem_->index_of(Circuit::current_of(quantity.coil));
  const FixedDual& omega = seeded_laws_.front().omega;
  const FixedDual real =
      terminal_value(quantity, terminals_of(*values_, first, true, false), omega);
  const FixedDual imag = terminal_value(quantity, terminals_of(*values_, first, true, true), omega);
  result.estimate.value = real.val();
  result.estimate.absolute_sum = std::abs(real.val());
  const bool is_part_of_phasor = quantity.kind <= Quantity::Kind::coil_voltage;
  for (int index = 0; index < 3; ++index) {
    sum.by_unknown[first + index] = {real.dx(index), imag.dx(index)};
    if (is_part_of_phasor)
      result.estimate.absolute_sum =
          std::max(result.estimate.absolute_sum,
                   std::abs(sum.by_unknown[first + index] * (*values_)[first + index]));
  }
  result.near_absolute_sum = result.estimate.absolute_sum;
}

void OutputEvaluator::add_indicators(const Unknowns& dual_residual, ErrorEstimate& result) const {
  const Space& space = problem_->space();
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    for (int local = 0; local < cell_bubbles; ++local) {
      const int index = bubble_of(space, cell, local).index;
      result.add_indicator(cell, (local < 3 ? 0.5 : 1) * std::real(std::conj(dual_residual[index]) *
                                                                   amplitudes_[index]));
    }
  }
  result.sum_indicators(2);
}

void OutputEvaluator::weigh_residuals(const Functional& functional, Unknowns dual_residual,
                                      ComplexAdjoint& result) const {
  const Space& space = problem_->space();
  const Unknowns& adjoint = result.multipliers;
  double paired_sum = 0;
  double far_sum = 0;
  auto point = points_.begin();
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    const MaterialLaw<double>& law = problem_->law(cell);
    const Complex of_linkage =
        law.conductor.linkage >= 0 ? adjoint[problem_->index_of(law.conductor.linkage)] : 0;
    std::array<Complex, cell_bubbles> own{};
    for (const ShapeTable& shapes : element().quadrature) {
      const auto& [at, field, slope] = *point++;
      const PointField<double> weight = problem_->field_at(adjoint, cell, at, shapes);
      const ComplexVector curl = to_complex(weight.flux_density);
      // What weighs dJ: the row of the net current, less those of the nodes.
      const Complex of_current =
          (law.conductor.is_solid ? to_complex(weight.drive) / at.out_of_plane_length : 0) -
          to_complex(weight.potential);
      const ComplexVector of_flux_density =
          std::conj(slope.reluctivity) * curl +
          Complex(slope.extra * real_dot(slope.direction, curl)) * slope.direction +
          scaled(of_current, slope.by_flux_density);
      const Complex of_potential =
          std::conj(slope.by_potential) * of_current + law.linkage_weight(at.position) * of_linkage;
      for (int local = 0; local < cell_bubbles; ++local)
        own.at(local) += at.volume * (of_potential * shapes.bubbles[local].value +
                                      along(of_flux_density, at.curl(shapes.bubbles[local])));
      const double paired =
          at.volume * real_dot(curl, slope.reluctivity * to_complex(field.flux_density));
      paired_sum += std::abs(paired);
      if (surroundings_.inner_half &&
          !surroundings_.inner_half->touches({at.position, at.position}, 0))
        far_sum += paired;
    }
    for (int local = 0; local < cell_bubbles; ++local) {
      const Bubble bubble = bubble_of(space, cell, local);
      dual_residual[bubble.index] -= bubble.sign * own.at(local);
    }
  }
  for_robin_points(problem_->domain, [&](int cell, const ShapeTable& shapes, double stiffness,
                                         double /*source*/) {
    const Complex weight = to_complex(
        problem_->field_at(adjoint, cell, problem_->domain.frame(cell, shapes), shapes).potential);
    for (int local = 0; local < 3; ++local) {
      const Bubble bubble = bubble_of(space, cell, local);
      dual_residual[bubble.index] -= bubble.sign * shapes.bubbles[local].value * stiffness * weight;
    }
  });
  add_indicators(dual_residual, result);
  if (functional.vertex >= 0)
    result.estimate.absolute_sum = std::max(result.estimate.absolute_sum, paired_sum);
  result.cut_off_error = std::abs(far_sum);
}

ComplexAdjoint OutputEvaluator::analyse(const Quantity& quantity,
                                        const Functional& functional) const {
  ComplexAdjoint result;
  result.indicators.resize(problem_->space().cell_count());
  Sensitivity sensitivity{Unknowns(problem_->size()), Unknowns(amplitudes_.size())};
  const auto strength_with = [&](bool error) {
    return
        [this, error](int cell, const ShapeTable& shapes) { return strength(cell, shapes, error); };
  };
  if (quantity.coil >= 0) {
    linearise_terminal(quantity, result, sensitivity);
  } else {
    result.support = support_of(functional, problem_->domain, strength_with(false));
    linearise_integral(quantity, functional, result, sensitivity);
  }
  result.multipliers = std::move(sensitivity.by_unknown);
  newton_->solve_transposed(result.multipliers);
  weigh_residuals(functional, std::move(sensitivity.by_bubble), result);
  if (quantity.kind == Quantity::Kind::demagnetized_fraction) result.estimate.full_scale = 1;
  if (functional.is_peak())
    find_overshoots(functional, problem_->domain, strength_with(true), result);
  return result;
}

std::vector<FixedDual> differentiate(const Problem<FixedDual>& moving, const Unknowns& values,
                                     std::span<const Quantity> quantities,
                                     std::span<const Functional> functionals,
                                     std::span<const ComplexAdjoint> analyses) {
  const std::vector<Phasor<FixedDual>> residual = assemble_residual(moving, values);
  std::vector<FixedDual> results(quantities.size(), 0.0);
  for (std::size_t index = 0; index < quantities.size(); ++index) {
    const Quantity& quantity = quantities[index];
    const ComplexAdjoint& analysis = analyses[index];
    FixedDual& result = results[index];
    if (quantity.coil >= 0)
      result = terminal_value(
          quantity,
          terminals_of(values, moving.index_of(Circuit::current_of(quantity.coil)), false, false),
          moving.laws.front().omega);
    for (const auto& [cell, points] : analysis.support.patches) {
      const Integrand<FixedDual> weights(functionals[index], analysis.support, moving.domain, cell,
                                         moving.first);
      for (const ShapeTable& shapes : points) {
        const MappedPoint<FixedDual> at = moving.domain.frame(cell, shapes);
        result += output_term(quantity, weights, moving.law(cell), at, shapes,
                              moving.field_at(values, cell, at, shapes));
      }
    }
    for (std::size_t row = 0; row < residual.size(); ++row)
      result -= analysis.multipliers[row].real() * residual[row].real +
                analysis.multipliers[row].imag() * residual[row].imag;
  }
  return results;
}

}  // namespace fluxmap::fem::plane::harmonic
