// Magnetostatics in three dimensions, in a scalar potential phi. With H = T - grad phi, where
// curl T = J, and the material law B(H), the equation div B = 0 has the weak form
//
//   R(phi; v) = int B(H) . grad v dV = 0   for all v,
//
// where phi = 0 on boundaries with normal flux. Its Jacobian is -int grad v . (dB/dH) grad dphi dV.
#pragma once

#include <span>
#include <vector>

#include "fem/parallel/cell_loop.h"
#include "fem/physics/magnetostatics_3d/medium.h"
#include "fem/space/3d/mapping.h"

namespace fluxmap::fem::solid {

/// A mapped space, filled with its media.
template <class Scalar>
struct Domain : Mapping<Scalar> {
  /// By zone.
  std::vector<Medium<Scalar>> media{};

  [[nodiscard]] const Medium<Scalar>& medium(int cell) const {
    return media[this->space->zone(cell)];
  }
};

/// One cell of a domain.
template <class Scalar>
class CellMap : public CellMapping<Scalar> {
 public:
  CellMap(const Domain<Scalar>& domain, int cell)
      : CellMapping<Scalar>(domain, cell),
        space_(domain.space),
        medium_(&domain.medium(cell)),
        cell_(cell) {}

  [[nodiscard]] const Medium<Scalar>& medium() const { return *medium_; }

  /// H in A/m.
  [[nodiscard]] Vector3<Scalar> field(std::span<const double> potential,
                                      const MappedPoint<Scalar>& frame,
                                      const ShapeTable& shapes) const {
    return medium_->source.field(frame.position) -
           frame.gradient(space_->slope(potential, cell_, shapes));
  }

  [[nodiscard]] Vector3<Scalar> flux_density(std::span<const double> potential,
                                             const MappedPoint<Scalar>& frame,
                                             const ShapeTable& shapes) const {
    return medium_->flux_density(field(potential, frame, shapes), frame.position);
  }

 private:
  const Space* space_;
  const Medium<Scalar>* medium_;
  int cell_;
};

/// The weak form at one potential, as the error estimate and the adjoint take it.
template <class Scalar>
class WeakForm {
 public:
  class Cell : public CellMap<Scalar> {
   public:
    Cell(const Domain<Scalar>& domain, int cell, std::span<const double> potential)
        : CellMap<Scalar>(domain, cell), potential_(potential) {}

    /// What multiplies grad v. The applied field is free of divergence, and is left out.
    [[nodiscard]] Vector3<Scalar> flux(const MappedPoint<Scalar>& frame,
                                       const ShapeTable& shapes) const {
      return this->flux_density(potential_, frame, shapes) - this->medium().applied;
    }
    /// The flux, and its derivative with respect to -grad phi as an operator.
    [[nodiscard]] std::pair<Point3, Response> linearise(const MappedPoint<double>& frame,
                                                        const ShapeTable& shapes) const {
      const Response response(this->medium(), this->field(potential_, frame, shapes),
                              frame.position);
      return {response.flux_density - this->medium().applied, response};
    }

   private:
    std::span<const double> potential_;
  };

  WeakForm(const Domain<Scalar>& domain, std::span<const double> potential)
      : domain_(&domain), potential_(potential) {}

  [[nodiscard]] const Space& space() const { return *domain_->space; }
  [[nodiscard]] Cell on_cell(int cell) const { return {*domain_, cell, potential_}; }

 private:
  const Domain<Scalar>* domain_;
  std::span<const double> potential_;
};

}  // namespace fluxmap::fem::solid
