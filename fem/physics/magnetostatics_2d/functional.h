#pragma once

#include <span>
#include <string>
#include <vector>

#include "fem/geometry/mirror.h"
#include "fem/physics/magnetostatics_2d/domain.h"

namespace fluxmap::fem::plane {

/// A quantity as a weighted sum over the field, with all that does not depend on the refinement.
struct Functional {
  Quantity::Kind kind = Quantity::Kind::energy;
  int axis = 0;
  /// By part: the weight of its integral. For a force, 1 in the body and 0 elsewhere.
  std::vector<Dual> factors{};
  /// The drawing's vertex at which a point value is taken.
  int vertex = -1;
  /// For a force: what its sum is multiplied by, the pivot in metres, and at the base mesh's points
  /// the fraction of the body's virtual displacement (empty if the body is not magnetic).
  double copies = 1;
  MovingPoint pivot{};
  std::vector<double> displacement{};
  std::optional<ClosedGap> gap{};
  /// By piece of the drawing: whether it is a surface of the body's or of other magnetic matter.
  std::vector<bool> surfaces{};
  /// Why the value has no meaning, if so.
  std::string caveat{};

  [[nodiscard]] bool is_mechanical() const { return Quantity{kind}.is_mechanical(); }
  [[nodiscard]] bool is_peak() const { return kind == Quantity::Kind::peak_flux_density; }
};

/// Throws an InputError for a quantity that this layout cannot give. It needs no mesh.
void check_quantities(const Layout& layout, const std::vector<Medium<Dual>>& media,
                      std::span<const Quantity> quantities);

/// Whether a net current makes the potential of an open plane grow without bound.
bool grows_without_bound(const Layout& layout, const std::vector<Medium<Dual>>& media);

/// See Discretisation::point_contact.
std::optional<Point> find_point_contact(const Layout& layout,
                                        const std::vector<Medium<Dual>>& media);

/// All but the displacements.
std::vector<Functional> functionals_of(const Layout& layout, const std::vector<Medium<Dual>>& media,
                                       std::span<const Quantity> quantities);

}  // namespace fluxmap::fem::plane
