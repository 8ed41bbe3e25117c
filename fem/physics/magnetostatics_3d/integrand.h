// The outputs of a 3-D field. With a virtual displacement w that is 1 on a body and 0 on other
// iron,
//
//   force = mu0 int (|H|^2 / 2 grad w - (H . grad w) H + (body - w) J x H) dV
//           + int (body - w) M n dS,
//
// where `body` is 1 in the body and 0 elsewhere. The last term runs over the surfaces of magnetic
// matter, and is zero unless the body touches some; M is Maxwell's stress in a gap of no width.
// Flux linkage is int T . B dV, for the field T of a unit current in the coil.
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

    [[nodiscard]] double at(const ShapeTable& shapes) const {
      return value + dot(slope, shapes.point);
    }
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
      const Quantity& quantity = *functional_->quantity;
      if (!quantity.is_mechanical())
        return Number(factors_[zone] * density(at, zone, medium, field));
      Vector3<Number> force =
          norm(shapes.inward) > 0
              ? stress_in_gap(at, displacement, shapes, medium, field, factors_[zone])
              : virtual_work(at, displacement, shapes, medium, field, factors_[zone]);
      if (quantity.kind == Quantity::Kind::torque)
        force = cross(widen<Number>(at.position - pivot_), force);
      return Number(mu0 * functional_->copies * at.volume * force[quantity.axis]);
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
    const Vector3<Number> flux_density = medium.flux_density(field, at.position);
    switch (functional_->quantity->kind) {
      case Kind::field_strength:
        return magnitude(field);
      case Kind::field_strength_component:
        return field[functional_->quantity->axis];
      case Kind::demagnetized_fraction:
        return at.volume * medium.magnet.past_knee(dot(field, widen<Number>(medium.magnet.axis_at(
                                                                  at.position.x, at.position.y))));
      case Kind::flux_density_component:
        return flux_density[functional_->quantity->axis];
      case Kind::mean_flux_density:
        return at.volume * magnitude(flux_density);
      case Kind::flux_linkage:
        return at.volume * dot(widen<Number>(linked_[zone].field(at.position)), flux_density);
      case Kind::energy:
        return at.volume * medium.energy_density(field, at.position);
      case Kind::coenergy:
        return at.volume * (dot(field, flux_density) - medium.energy_density(field, at.position));
      default:
        return magnitude(flux_density);
    }
  }

  /// -M `normal` / mu0, less that of the applied field, which pulls on no closed surface.
  template <class Number>
  static Vector3<Number> pressure(const Vector3<Number>& field, const Medium<Scalar>& medium,
                                  const Vector3<Number>& normal) {
    const auto of = [&](const Vector3<Number>& h) {
      return Number(dot(h, h) / 2.0) * normal - dot(h, normal) * h;
    };
    return of(field) - of(Number(1 / mu0) * widen<Number>(medium.applied));
  }

  /// The normal B and the tangential H pass into the gap. Where that lies on a symmetry plane, one
  /// of the two is zero, and the displacement falls to 0 across it.
  template <class Number>
  [[nodiscard]] Vector3<Number> stress_in_gap(
      const MappedPoint<Scalar>& at, const Displacement& displacement, const ShapeTable& shapes,
      const Medium<Scalar>& medium, const Vector3<Number>& field, const Scalar& in_body) const {
    const auto inward = widen<Number>(at.gradient(shapes.inward));
    const Vector3<Number> normal = Number(1.0 / magnitude(inward)) * inward;
    const Vector3<Number> through =
        Number(dot(medium.flux_density(field, at.position), normal) / mu0) * normal;
    const Vector3<Number> along = field - dot(field, normal) * normal;
    const std::optional<ClosedGap>& gap = functional_->gap;
    if (!gap || value_of(at.position[gap->axis]) > gap->position + gap->tolerance)
      return Number(in_body - displacement.at(shapes)) * pressure(through + along, medium, inward);
    const Number weight = medium.is_magnetic ? Number(in_body) : Number(displacement.at(shapes));
    return weight * pressure(gap->flux == Flux::normal ? through : along, medium, inward);
  }

  /// Maxwell's stress weighted by the displacement's gradient gives the force on all that moves
  /// with it. J x B then adds the body's conductors, and takes out the others' that it drags.
  template <class Number>
  [[nodiscard]] Vector3<Number> virtual_work(const MappedPoint<Scalar>& at,
                                             const Displacement& displacement,
                                             const ShapeTable& shapes, const Medium<Scalar>& medium,
                                             const Vector3<Number>& field,
                                             const Scalar& in_body) const {
    Vector3<Number> force = pressure(field, medium, widen<Number>(at.gradient(displacement.slope)));
    if (medium.source.axis >= 0) {
      force += Number(in_body - displacement.at(shapes)) *
               cross(widen<Number>(medium.source.current(at.position)), field);
    }
    return force;
  }

  const Functional* functional_;
  const Space* space_;
  Vector3<Scalar> pivot_;
  /// By zone.
  std::vector<Scalar> factors_;
  std::vector<Source<Scalar>> linked_;
};

}  // namespace fluxmap::fem::solid
