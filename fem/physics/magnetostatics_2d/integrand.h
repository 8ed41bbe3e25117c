// The outputs of a plane field. With a virtual displacement w that is 1 on a body and 0 on other
// iron,
//
//   force = int (|B|^2 / 2 grad w - (B . grad w) B) / mu0 dV + int (body - w) J x B dV,
//
// where `body` is 1 in the body and 0 elsewhere. Flux linkage is a weighted integral of A, and the
// energy is int int H . dB dV.
#pragma once

#include <span>
#include <vector>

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

/// `potential` is needed to find where a peak lies.
Support support_of(const Functional& functional, const Domain<double>& domain,
                   std::span<const double> potential);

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
        orientation_(domain.is_axisymmetric ? -1 : 1),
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

  template <class Number>
  Number operator()(const MappedPoint<Scalar>& at, const ShapeTable& shapes,
                    const Medium<Number>& medium, const Number& potential,
                    const Vector2<Number>& flux_density) const {
    using Kind = Quantity::Kind;
    if (*gap_ && !(shapes.inward.x == 0 && shapes.inward.y == 0))
      return stress_in_gap(at, shapes, medium, flux_density);
    if (is_mechanical_) return virtual_work(at, shapes, medium, flux_density);
    switch (kind_) {
      case Kind::flux_density_component:
        return factor_ * (axis_ == 0 ? flux_density.x : flux_density.y);
      case Kind::mean_flux_density:
        return factor_ * at.volume * magnitude(flux_density);
      case Kind::flux_linkage:
        return factor_ * at.volume * potential;
      case Kind::energy:
        return factor_ * at.volume * medium.energy_density(flux_density);
      case Kind::coenergy:
        return factor_ * at.volume *
               (dot(medium.field(flux_density), flux_density) -
                medium.energy_density(flux_density));
      default:
        return factor_ * magnitude(flux_density);
    }
  }

 private:
  /// The displacement rises from 0 across the gap. The normal B and the tangential H pass into it,
  /// and on a symmetry plane one of the two is zero.
  template <class Number>
  [[nodiscard]] Number stress_in_gap(const MappedPoint<Scalar>& at, const ShapeTable& shapes,
                                     const Medium<Number>& medium,
                                     const Vector2<Number>& flux_density) const {
    const Vector2<Scalar> inward = at.gradient(shapes.inward);
    const Scalar area = at.volume * (axis_ == 0 ? inward.x : inward.y);
    const Vector2<Number> field = medium.field(flux_density);
    const Number& normal = axis_ == 0 ? flux_density.x : flux_density.y;
    const Number& tangential = axis_ == 0 ? field.y : field.x;
    const Number pressure = (*gap_)->flux == Flux::normal
                                ? Number(-normal * normal / (2 * mu0))
                                : Number(mu0 / 2 * tangential * tangential);
    return copies_ * (displacement_.value + dot(displacement_.gradient, shapes.point)) * area *
           pressure;
  }

  /// Maxwell's stress weighted by the displacement's gradient gives the force on all that moves
  /// with it. J x B then adds the body's conductors, and takes out the others' that it drags.
  template <class Number>
  [[nodiscard]] Number virtual_work(const MappedPoint<Scalar>& at, const ShapeTable& shapes,
                                    const Medium<Number>& medium,
                                    const Vector2<Number>& flux_density) const {
    const Vector2<Scalar> slope = at.gradient(displacement_.gradient);
    const Vector2<Number> normal{slope.x, slope.y};
    const double dragged = displacement_.value + dot(displacement_.gradient, shapes.point);
    const Vector2<Number> force =
        Number(dot(flux_density, flux_density) / (2 * mu0)) * normal -
        Number(dot(flux_density, normal) / mu0) * flux_density +
        Number(orientation_ * (factor_ - dragged) * medium.current_density) * left_of(flux_density);
    if (kind_ == Quantity::Kind::force)
      return copies_ * at.volume * (axis_ == 0 ? force.x : force.y);
    const Vector2<Scalar> lever = at.position - pivot_;
    return copies_ * at.volume * (lever.x * force.y - lever.y * force.x);
  }

  Quantity::Kind kind_;
  int axis_;
  bool is_mechanical_;
  /// (x, y, z) is right-handed, but (r, z, phi) is left-handed.
  double orientation_;
  double copies_;
  const std::optional<ClosedGap>* gap_;
  Scalar factor_;
  Vector2<Scalar> pivot_;
  Shape displacement_{};
};

}  // namespace fluxmap::fem::plane
