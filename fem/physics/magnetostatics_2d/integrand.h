// The outputs of a plane field. With a virtual displacement w that is 1 on a body and 0 on other
// iron,
//
//   force = int (|B|^2 / 2 grad w - (B . grad w) B) / mu0 dV + int (body - w) J x B dV
//           + int (body - w) T n dS,
//
// where `body` is 1 in the body and 0 elsewhere. The last term runs over the surfaces of magnetic
// matter, and is zero unless the body touches some; T is Maxwell's stress in a gap of no width.
// Flux linkage is a weighted integral of A, and the energy is int int H . dB dV.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "fem/adaptivity/error_estimate.h"
#include "fem/physics/magnetostatics_2d/functional.h"

namespace fluxmap::fem::plane {

/// Where a functional samples the field: the quadrature points of some cells, or one node as seen
/// from each cell round it.
struct Support {
  struct Patch {
    int cell;
    std::span<const ShapeTable> points;
  };

  std::vector<Patch> patches;
  /// The node of a point value, or -1.
  int node = -1;
};

/// |B| at a point of a cell.
using FieldStrength = std::function<double(int, const ShapeTable&)>;

/// `strength` is needed to find where a peak lies.
Support support_of(const Functional& functional, const Domain<double>& domain,
                   const FieldStrength& strength);

/// Sets the overshoots of a peak, from a bound of |B| at each node of its cells.
void find_overshoots(const Functional& functional, const Domain<double>& domain,
                     const FieldStrength& bound, ErrorEstimate& result);

/// A functional's terms on one cell. `Scalar` carries the derivatives with respect to the design,
/// from variable `first` on, and the field's number type may carry others.
template <class Scalar>
class Integrand {
 public:
  Integrand(const Functional& functional, const Support& support, const Domain<Scalar>& domain,
            int cell, int first)
      : kind_(functional.kind),
        axis_(functional.axis),
        is_mechanical_(functional.is_mechanical()),
        is_axisymmetric_(domain.is_axisymmetric),
        copies_(functional.copies),
        gap_(&functional.gap),
        factor_(to_fixed<Scalar>(functional.factors[domain.part(cell)], first)),
        pivot_{to_fixed<Scalar>(functional.pivot.x, first),
               to_fixed<Scalar>(functional.pivot.y, first)} {
    if (support.node >= 0) factor_ /= static_cast<double>(support.patches.size());
    if (functional.displacement.empty()) return;
    const RefinedMesh<2>::Cell& shape = domain.space->mesh().cells()[cell];
    const CellNodes& points = domain.space->base()->cells()[shape.base].nodes;
    std::array<double, 3> at_corner{};
    for (int corner = 0; corner < 3; ++corner) {
      const auto fractions = barycentric(shape.inside[corner]);
      for (int index = 0; index < 3; ++index) {
        at_corner[corner] += fractions[index] * functional.displacement[points[index]];
      }
    }
    displacement_ = {at_corner[0], {at_corner[1] - at_corner[0], at_corner[2] - at_corner[0]}};
  }

  /// `potential` and `reduced` leave out the applied field.
  template <class Number>
  Number operator()(const MappedPoint<Scalar>& at, const ShapeTable& shapes,
                    const Medium<Number>& medium, const Number& potential,
                    const Vector2<Number>& reduced) const {
    using Kind = Quantity::Kind;
    const Vector2<Number> position{at.position.x, at.position.y};
    const Vector2<Number> flux_density = reduced + medium.applied.flux_density;
    const auto field = [&] { return medium.field(flux_density, position); };
    if (is_mechanical_) {
      return force_or_torque(at, shapes, medium, flux_density,
                             norm(shapes.inward) > 0 ? field() : Vector2<Number>{},
                             medium.current_density_at(position));
    }
    const auto whole_potential = [&]() -> Number {
      return potential + medium.applied.potential(position, is_axisymmetric_);
    };
    switch (kind_) {
      case Kind::field_strength:
        return factor_ * magnitude(field());
      case Kind::field_strength_component:
        return factor_ * component(field());
      case Kind::flux_function:
        return factor_ * at.out_of_plane_length * whole_potential();
      case Kind::flux_density_component:
        return factor_ * component(flux_density);
      case Kind::mean_flux_density:
        return factor_ * at.volume * magnitude(flux_density);
      case Kind::demagnetized_fraction:
        return factor_ * at.volume *
               medium.magnet.past_knee(dot(field(), medium.axis_at(position)));
      case Kind::flux_linkage:
        return factor_ * at.volume * whole_potential() /
               (medium.is_solid_ring ? position.x : Number(1.0));
      case Kind::energy:
        return factor_ * at.volume * medium.energy_density(flux_density, position);
      case Kind::coenergy:
        return factor_ * at.volume *
               (dot(field(), flux_density) - medium.energy_density(flux_density, position));
      default:
        return factor_ * magnitude(flux_density);
    }
  }

  /// `field` is H, which only the points on edges need. Of `medium`, only the applied field and
  /// whether it is magnetic count.
  template <class Number>
  [[nodiscard]] Number force_or_torque(const MappedPoint<Scalar>& at, const ShapeTable& shapes,
                                       const Medium<Number>& medium,
                                       const Vector2<Number>& flux_density,
                                       const Vector2<Number>& field,
                                       const Number& current_density) const {
    const Vector2<Number> force =
        norm(shapes.inward) > 0 ? stress_in_gap(at, shapes, medium, flux_density, field)
                                : virtual_work(at, shapes, medium, flux_density, current_density);
    if (kind_ == Quantity::Kind::force) return copies_ * at.volume * component(force);
    const Vector2<Scalar> lever = at.position - pivot_;
    return copies_ * at.volume * (lever.x * force.y - lever.y * force.x);
  }

  /// The weight of the cell's part, shared out among the cells round a point value.
  [[nodiscard]] const Scalar& factor() const { return factor_; }

 private:
  template <class Number>
  [[nodiscard]] Number component(const Vector2<Number>& vector) const {
    return axis_ == 0 ? vector.x : vector.y;
  }

  [[nodiscard]] double displacement_at(const ShapeTable& shapes) const {
    return displacement_.value + dot(displacement_.gradient, shapes.point);
  }

  /// -T `normal`, less that of the applied field, which pulls on no closed surface.
  template <class Number>
  static Vector2<Number> pressure(const Vector2<Number>& flux_density, const Medium<Number>& medium,
                                  const Vector2<Number>& normal) {
    const auto of = [&](const Vector2<Number>& b) {
      return Number(dot(b, b) / (2 * mu0)) * normal - Number(dot(b, normal) / mu0) * b;
    };
    return of(flux_density) - of(medium.applied.flux_density);
  }

  /// The normal B and the tangential H pass into the gap. Where that lies on a symmetry plane, one
  /// of the two is zero, and the displacement falls to 0 across it.
  template <class Number>
  [[nodiscard]] Vector2<Number> stress_in_gap(const MappedPoint<Scalar>& at,
                                              const ShapeTable& shapes,
                                              const Medium<Number>& medium,
                                              const Vector2<Number>& flux_density,
                                              const Vector2<Number>& field) const {
    const Vector2<Scalar> slope = at.gradient(shapes.inward);
    const Vector2<Number> inward{slope.x, slope.y};
    const Vector2<Number> normal = Number(1.0 / magnitude(inward)) * inward;
    const Vector2<Number> through = dot(flux_density, normal) * normal;
    const Vector2<Number> along = Number(mu0) * (field - dot(field, normal) * normal);
    if (!*gap_ || value_of(component(at.position)) > (*gap_)->position + (*gap_)->tolerance)
      return Number(factor_ - displacement_at(shapes)) * pressure(through + along, medium, inward);
    const Number weight = medium.is_magnetic ? Number(factor_) : Number(displacement_at(shapes));
    return weight * pressure((*gap_)->flux == Flux::normal ? through : along, medium, inward);
  }

  /// Maxwell's stress weighted by the displacement's gradient gives the force on all that moves
  /// with it. J x B then adds the body's conductors, and takes out the others' that it drags.
  template <class Number>
  [[nodiscard]] Vector2<Number> virtual_work(const MappedPoint<Scalar>& at,
                                             const ShapeTable& shapes, const Medium<Number>& medium,
                                             const Vector2<Number>& flux_density,
                                             const Number& current_density) const {
    const Vector2<Scalar> slope = at.gradient(displacement_.gradient);
    // (x, y, z) is right-handed, but (r, z, phi) is left-handed.
    const double orientation = is_axisymmetric_ ? -1 : 1;
    return pressure(flux_density, medium, {slope.x, slope.y}) +
           Number(orientation * (factor_ - displacement_at(shapes)) * current_density) *
               left_of(flux_density);
  }

  Quantity::Kind kind_;
  int axis_;
  bool is_mechanical_;
  bool is_axisymmetric_;
  double copies_;
  const std::optional<ClosedGap>* gap_;
  Scalar factor_;
  Vector2<Scalar> pivot_;
  Shape displacement_{};
};

}  // namespace fluxmap::fem::plane
