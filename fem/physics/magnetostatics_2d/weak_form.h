// Planar and axisymmetric magnetostatics in the vector potential A, which points out of the plane.
// With B = curl A and the material law H(B), Ampere's law curl H = J has the weak form
//
//   R(A; v) = int (H(B) . curl v - J v) dV + int_Robin (c A + s) v dS = 0   for all v,
//
// where A = 0 on boundaries with parallel flux. Its Jacobian is int curl v . (dH/dB) curl dA dV.
// In an applied field B_0, the unknown is the potential of B - B_0, and H - B_0 / mu0 stands for H.
#pragma once

#include <span>

#include "fem/adaptivity/dwr_2d.h"
#include "fem/physics/magnetostatics_2d/batch_response.h"
#include "fem/physics/magnetostatics_2d/robin_terms.h"

namespace fluxmap::fem::plane {

/// Ampere's law at one point: H . curl v - J v, weighted for quadrature.
template <class Scalar>
LinearForm<Scalar> ampere_residual(const MappedPoint<Scalar>& at, const Medium<Scalar>& medium,
                                   const Vector2<Scalar>& flux_density) {
  return at.load(at.volume * medium.reduced_field(flux_density, at.position),
                 -at.volume * medium.current_density_at(at.position));
}

/// The weak form at one potential, as the error estimate and the adjoint take it.
template <class Scalar>
class WeakForm {
 public:
  WeakForm(const Domain<Scalar>& domain, std::span<const double> potential)
      : domain_(&domain), potential_(potential) {}

  [[nodiscard]] const Space& space() const { return *domain_->space; }

  [[nodiscard]] LinearForm<Scalar> residual(int cell, const ShapeTable& shapes) const {
    const MappedPoint<Scalar> at = domain_->frame(cell, shapes);
    return ampere_residual(at, domain_->medium(cell), at.curl(potential_at(cell, shapes)));
  }

  [[nodiscard]] BubbleTerms bubble_terms(const CellBatch& batch) const {
    const BatchMap map(*domain_, batch);
    const NodalLanes values = map.values_of(potential_);
    BubbleTerms terms;
    for (const ShapeTable& shapes : element().quadrature) {
      const MappedPoint<Lanes> at = map.at(shapes);
      const BatchResponse response(domain_->media[batch.part], at.curl(interpolate(values, shapes)),
                                   at.position);
      terms.add(shapes, response.residual(at), [&](const Shape& change) {
        return at.load(at.volume * (response * at.curl(change)), 0.0);
      });
    }
    return terms;
  }

  /// Calls `visit(cell, shapes, residual, jacobian)` with the factors of v and of v dA.
  template <class Visit>
  void for_boundary_points(const Visit& visit) const {
    for_robin_points(*domain_, [&](int cell, const ShapeTable& shapes, const Scalar& stiffness,
                                   const Scalar& source) {
      visit(cell, shapes, Scalar(stiffness * potential_at(cell, shapes).value + source), stiffness);
    });
  }

 private:
  [[nodiscard]] Shape potential_at(int cell, const ShapeTable& shapes) const {
    return interpolate(potential_, space().nodes(cell), shapes);
  }

  const Domain<Scalar>* domain_;
  std::span<const double> potential_;
};

}  // namespace fluxmap::fem::plane
