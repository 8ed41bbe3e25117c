// The outputs of a 3-D field. With a virtual displacement w that is 1 on a body and 0 on other
// iron,
//
//   force = mu0 int (|H|^2 / 2 grad w - (H . grad w) H + (body - w) J x H) dV,
//
// where `body` is 1 in the body and 0 elsewhere. Flux linkage is int T . B dV, for the field T of a
// unit current in the coil.
#pragma once

#include <span>
#include <vector>

#include "fem/physics/magnetostatics_3d/functional.h"
#include "fem/physics/magnetostatics_3d/weak_form.h"

namespace fluxmap::fem::solid {

/// Where a functional samples the field: the quadrature points of some cells, or one node as seen
/// from each cell round it.
struct Support {
  struct Patch {
    int cell;
    std::span<const ShapeTable> points;
  };

  /// This rank's.
  std::vector<Patch> patches;
  /// For a point value, those of all ranks.
  std::vector<Patch> round_point;
};

/// `potential` is needed to find where a peak lies.
Support support_of(const Functional& functional, const Domain<double>& domain,
                   std::span<const double> potential);

/// A functional's terms. `Scalar` carries the derivatives with respect to the design, from variable
/// `first` on, and the field's number type may carry others.
template <class Scalar>
class Integrand {
 public:
  /// A fraction of the virtual displacement that is linear in a cell's reference coordinates.
  struct Displacement {
    double value = 0;
    Point3 slope{};
  };

  Integrand(const Functional& functional, const Support& support, const Space& space, int first)
      : functional_(&functional),
        space_(&space),
        pivot_(to_fixed<Scalar>(functional.pivot, first)) {
    const auto samples = static_cast<double>(std::max<std::size_t>(support.round_point.size(), 1));
    for (const Dual& factor : functional.factors)
      factors_.push_back(to_fixed<Scalar>(factor, first) / samples);
    for (const Source<Dual>& source : functional.linked)
      linked_.push_back(to_fixed_source<Scalar>(source, first));
  }

  /// The term at one point of a cell, as a function of H.
  [[nodiscard]] auto in_cell(int cell, const Medium<Scalar>& medium) const {
    return [this, &medium, zone = space_->zone(cell), displacement = displacement_in(cell)](
               const MappedPoint<Scalar>& at, const ShapeTable& shapes, const auto& field) {
      using Number = std::decay_t<decltype(field.x)>;
      if (functional_->gap && dot(shapes.inward, shapes.inward) > 0)
        return stress_in_gap(at, displacement, shapes, medium, field);
      return functional_->quantity->is_mechanical()
                 ? virtual_work(at, displacement, shapes, medium, field, factors_[zone])
                 : Number(factors_[zone] * density(at, zone, medium, field));
    };
  }

 private:
  [[nodiscard]] Displacement displacement_in(int cell) const {
    if (functional_->displacement.empty()) return {};
    const CellNodes& points = space_->base_cell(cell).nodes;
    std::array<double, 4> at_corner{};
    for (int corner = 0; corner < 4; ++corner) {
      const auto fractions = barycentric(space_->mesh().cells()[cell].inside[corner]);
      for (int index = 0; index < 4; ++index)
        at_corner[corner] += fractions[index] * functional_->displacement[points[index]];
    }
    const auto [origin, x, y, z] = at_corner;
    return {origin, {x - origin, y - origin, z - origin}};
  }

  template <class Number>
  [[nodiscard]] Number density(const MappedPoint<Scalar>& at, int zone,
                               const Medium<Scalar>& medium, const Vector3<Number>& field) const {
    using Kind = Quantity::Kind;
    const Vector3<Number> flux_density = medium.flux_density(field);
    switch (functional_->quantity->kind) {
      case Kind::flux_density_component:
        return flux_density[functional_->quantity->axis];
      case Kind::mean_flux_density:
        return at.volume * magnitude(flux_density);
      case Kind::flux_linkage:
        return at.volume * dot(widen<Number>(linked_[zone].field(at.position)), flux_density);
      case Kind::energy:
        return at.volume * medium.energy_density(field);
      case Kind::coenergy:
        return at.volume * (dot(field, flux_density) - medium.energy_density(field));
      default:
        return magnitude(flux_density);
    }
  }

  /// The displacement rises from 0 across the gap. The normal B and the tangential H pass into it,
  /// and on a symmetry plane one of the two is zero.
  template <class Number>
  [[nodiscard]] Number stress_in_gap(const MappedPoint<Scalar>& at,
                                     const Displacement& displacement, const ShapeTable& shapes,
                                     const Medium<Scalar>& medium,
                                     const Vector3<Number>& field) const {
    const int axis = functional_->gap->axis;
    const Scalar area = at.volume * at.gradient(shapes.inward)[axis];
    const Number normal = medium.flux_density(field)[axis];
    const Number pressure = functional_->gap->flux == Flux::normal
                                ? Number(-normal * normal / (2 * mu0))
                                : Number(mu0 / 2 * (dot(field, field) - field[axis] * field[axis]));
    return functional_->copies * (displacement.value + dot(displacement.slope, shapes.point)) *
           area * pressure;
  }

  /// Maxwell's stress weighted by the displacement's gradient gives the force on all that moves
  /// with it. J x B then adds the body's conductors, and takes out the others' that it drags.
  template <class Number>
  [[nodiscard]] Number virtual_work(const MappedPoint<Scalar>& at, const Displacement& displacement,
                                    const ShapeTable& shapes, const Medium<Scalar>& medium,
                                    const Vector3<Number>& field, const Scalar& in_body) const {
    const auto normal = widen<Number>(at.gradient(displacement.slope));
    Vector3<Number> force = Number(dot(field, field) / 2.0) * normal - dot(field, normal) * field;
    if (medium.source.axis >= 0) {
      const double dragged = displacement.value + dot(displacement.slope, shapes.point);
      force += Number(in_body - dragged) *
               cross(widen<Number>(medium.source.current(at.position)), field);
    }
    if (functional_->quantity->kind == Quantity::Kind::torque)
      force = cross(widen<Number>(at.position - pivot_), force);
    return mu0 * functional_->copies * at.volume * force[functional_->quantity->axis];
  }

  const Functional* functional_;
  const Space* space_;
  Vector3<Scalar> pivot_;
  /// By zone.
  std::vector<Scalar> factors_;
  std::vector<Source<Scalar>> linked_;
};

}  // namespace fluxmap::fem::solid
