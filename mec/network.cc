// A reluctance network in its loop fluxes q. With the loop matrix C, the branch fluxes are C^T q,
// and Ampere's law round each loop is C (U(C^T q) - NI) = 0. Here U is each branch's drop of
// magnetic potential, and NI its ampere-turns. Newton's method solves it.

#include "mec/network.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "core/constants.h"
#include "fluxmap/errors.h"

namespace fluxmap::mec {
namespace {

struct FieldAndSlope {
  double field, slope;
};

FieldAndSlope field_in(const Material& material, double flux_density) {
  if (material.curve) {
    const BhCurve::State state = material.curve->at(std::abs(flux_density));
    return {std::copysign(state.field, flux_density), state.slope};
  }
  const double reluctivity = 1 / (mu0 * material.relative_permeability.val());
  return {reluctivity * (flux_density - material.remanence.val()), reluctivity};
}

/// Each branch's unbalanced ampere-turns, and its differential reluctance.
void load_branches(std::span<const Branch> branches, const Eigen::VectorXd& fluxes,
                   Eigen::VectorXd& drops, Eigen::VectorXd& reluctances) {
  for (int index = 0; index < fluxes.size(); ++index) {
    drops[index] = -branches[index].ampere_turns.val();
    reluctances[index] = 0;
    for (const auto& [length, area] : branches[index].tube.slices) {
      const auto [field, slope] = field_in(branches[index].material, fluxes[index] / area.val());
      drops[index] += length.val() * field;
      reluctances[index] += length.val() * slope / area.val();
    }
  }
}

std::vector<Dual> with_derivatives(std::span<const Branch> branches, const Eigen::VectorXd& fluxes,
                                   const Eigen::MatrixXd& loops,
                                   const Eigen::LLT<Eigen::MatrixXd>& jacobian) {
  std::vector<Dual> drops;
  int variables = 0;
  for (int index = 0; index < fluxes.size(); ++index) {
    drops.emplace_back(branches[index].drop(fluxes[index]) - branches[index].ampere_turns);
    variables = std::max(variables, drops.back().size());
  }
  Eigen::MatrixXd derivatives(fluxes.size(), variables);
  for (int index = 0; index < fluxes.size(); ++index) {
    for (int variable = 0; variable < variables; ++variable)
      derivatives(index, variable) = drops[index].dx(variable);
  }
  if (variables > 0) derivatives = -loops.transpose() * jacobian.solve(loops * derivatives);
  std::vector<Dual> result;
  for (int index = 0; index < fluxes.size(); ++index) {
    Dual& flux = result.emplace_back(variables, fluxes[index]);
    for (int variable = 0; variable < variables; ++variable)
      flux.fastAccessDx(variable) = derivatives(index, variable);
  }
  return result;
}

}  // namespace

Dual Branch::drop(const Dual& flux) const {
  Dual sum = 0.0;
  for (const auto& [length, area] : tube.slices) {
    if (material.curve) {
      const double flux_density = flux.val() / area.val();
      const auto [field, slope] = field_in(material, flux_density);
      sum += length * (field + slope * (flux / area - flux_density));
    } else {
      sum += length * (flux / area - material.remanence) / (mu0 * material.relative_permeability);
    }
  }
  return sum;
}

Dual Branch::gap_force(const Dual& flux) const { return flux * drop(flux) * tube.opening_rate / 2; }

Network::Network(std::span<const std::pair<int, int>> ends) {
  int nodes = 0;
  for (const auto& [from, to] : ends) nodes = std::max({nodes, from + 1, to + 1});
  // Grow a forest branch by branch. `paths` leads from each node's root to it; a branch within one
  // tree closes a loop.
  std::vector<int> roots(nodes);
  for (int node = 0; node < nodes; ++node) roots[node] = node;
  std::vector<std::vector<double>> paths(nodes, std::vector<double>(ends.size()));
  for (std::size_t branch = 0; branch < ends.size(); ++branch) {
    const auto [from, to] = ends[branch];
    std::vector<double> round(ends.size());
    std::ranges::transform(paths[from], paths[to], round.begin(), std::minus());
    round[branch] = 1;
    const int joined = roots[to];
    if (roots[from] == joined) {
      loops_.push_back(std::move(round));
      continue;
    }
    for (int node = 0; node < nodes; ++node) {
      if (roots[node] != joined) continue;
      roots[node] = roots[from];
      std::ranges::transform(paths[node], round, paths[node].begin(), std::plus());
    }
  }
}

std::vector<Dual> Network::solve(std::span<const Branch> branches) const {
  const auto count = std::ssize(branches);
  Eigen::MatrixXd loops(loops_.size(), count);
  for (int loop = 0; loop < loops.rows(); ++loop) {
    loops.row(loop) = Eigen::RowVectorXd::Map(loops_[loop].data(), count);
  }
  Eigen::VectorXd fluxes = Eigen::VectorXd::Zero(count);
  Eigen::VectorXd drops(count);
  Eigen::VectorXd reluctances(count);
  Eigen::LLT<Eigen::MatrixXd> jacobian;
  load_branches(branches, fluxes, drops, reluctances);
  for (int iteration = 0; iteration < 200; ++iteration) {
    jacobian.compute((loops * reluctances.asDiagonal()).lazyProduct(loops.transpose()));
    if (jacobian.info() != Eigen::Success) {
      throw SimulationError(
          "a loop of the network has no reluctance. Give one of its branches a shape");
    }
    const Eigen::VectorXd step = -loops.transpose() * jacobian.solve(loops * drops);
    if (step.norm() <= 1e-9 * fluxes.norm())
      return with_derivatives(branches, fluxes + step, loops, jacobian);
    // Halve the step until it stops short of, or little past, the lowest energy along it.
    const double initial_slope = -step.dot(reluctances.cwiseProduct(step));
    double length = 2;
    do {
      length /= 2;
      load_branches(branches, fluxes + length * step, drops, reluctances);
    } while (drops.dot(step) > -0.3 * initial_slope && length > 1e-9 &&
             step.norm() > 1e-6 * fluxes.norm());
    fluxes += length * step;
  }
  throw SimulationError("the network's fluxes did not converge");
}

}  // namespace fluxmap::mec
