#pragma once

#include <span>
#include <utility>
#include <vector>

#include "core/materials/material.h"
#include "mec/flux_tube.h"

namespace fluxmap::mec {

/// A branch at one design. Flux, magnetisation and ampere-turns count from its first node to its
/// second.
struct Branch {
  FluxTube tube{};
  Material material{};
  Dual ampere_turns = 0.0;

  /// The integral of H along the tube, in amperes.
  [[nodiscard]] Dual drop(const Dual& flux) const;
  /// The pull between the ends of an air gap, in newtons: flux^2/2 times dR/dx.
  [[nodiscard]] Dual gap_force(const Dual& flux) const;
};

/// A reluctance network, solved for the fluxes round its independent loops. They conserve flux by
/// construction, and minimise a convex energy.
class Network {
 public:
  /// `ends` gives each branch's two nodes, numbered from 0.
  explicit Network(std::span<const std::pair<int, int>> ends);

  /// The flux in each branch in webers, with exact derivatives. Throws a SimulationError if a loop
  /// has no reluctance or Newton's method does not converge.
  [[nodiscard]] std::vector<Dual> solve(std::span<const Branch> branches) const;

 private:
  /// By loop and branch: 1, -1 or 0.
  std::vector<std::vector<double>> loops_;
};

}  // namespace fluxmap::mec
