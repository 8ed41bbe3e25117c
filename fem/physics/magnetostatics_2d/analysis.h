#pragma once

#include <span>
#include <vector>

#include "fem/adaptivity/error_estimate.h"
#include "fem/physics/magnetostatics_2d/integrand.h"

namespace fluxmap::fem {

/// One functional of a solved field.
struct Analysis : Assessment {
  Support support;
  /// How the value answers to an imbalance of Ampere's law at each node.
  std::vector<double> adjoint;
};

/// Evaluates functionals and estimates their errors by dual weighted residuals (Becker and
/// Rannacher, 2001). The residuals of the field and of each adjoint are tested with cubic bubbles,
/// one bubble at a time.
class Analyser {
 public:
  /// Boxes round the device, in metres.
  struct Surroundings {
    Box near;
    /// Of open space; none if there is no cut whose cost can be estimated.
    std::optional<Box> inner_half;
  };

  /// The space must still hold the factorised Jacobian.
  Analyser(const Domain<double>& domain, std::span<const double> potential,
           const Surroundings& surroundings);

  [[nodiscard]] std::vector<Analysis> analyse(std::span<const Functional> functionals) const;

 private:
  /// A cell's bubble in the global numbering: edges by their middle node, then the interiors.
  struct Bubble {
    int index;
    double sign;
  };

  void add_walls(std::vector<double>& diagonal);
  [[nodiscard]] Bubble bubble_of(int cell, int local) const;
  [[nodiscard]] Shape correction(int cell, const ShapeTable& shapes) const;
  /// Returns the derivative by each bubble; that by each node goes into `result.adjoint`.
  std::vector<double> linearise(const Functional& functional, Analysis& result) const;
  void weigh_residuals(std::vector<double> dual_residual, Analysis& result) const;
  void pair_with_adjoint(const Functional& functional, Analysis& result) const;
  void find_overshoots(const Functional& functional, Analysis& result) const;

  const Domain<double>* domain_;
  std::span<const double> potential_;
  Surroundings surroundings_;
  std::vector<Medium<Tangent>> seeded_media_;
  /// By cell: the Jacobian between its bubbles and its nodes.
  std::vector<std::array<std::array<double, cell_nodes>, cell_bubbles>> couplings_;
  /// By bubble: its amplitude in the estimated error of the potential.
  std::vector<double> amplitudes_;
};

}  // namespace fluxmap::fem
