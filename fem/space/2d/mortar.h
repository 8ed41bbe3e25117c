// The mortar method joins the two sides of a slideway, whose meshes do not match (Bernardi, Maday
// and Patera, 1994). With s along the slideway, the moving side's potential u and the other's v
// meet
//
//   int psi_i(s) (u(s) - v(s + travel)) ds = 0   for each node i of the moving side.
//
// The psi_i are biorthogonal to the shape functions (Wohlmuth, 2000), so each such node is the
// slave of a few masters on the other side. The weights, and so all outputs, are smooth in the
// travel.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "fem/linalg/constraints.h"
#include "fem/space/2d/space.h"

namespace fluxmap::fem::plane {

class Mortar {
 public:
  /// `nodes` are the space's in the drawing's unit, before the moving side has made its `travel`.
  Mortar(const Space& space, const std::vector<Point>& nodes, const Slideway& slideway,
         double travel);

  [[nodiscard]] LinearConstraints constraints() const;

  /// What the slaves' `residuals`, by node, add to that of each edge's cubic bubble. It calls
  /// `visit(cell, edge, load)`.
  void for_bubble_loads(std::span<const double> residuals,
                        const std::function<void(int, int, double)>& visit) const;
  /// The sum of the slaves' `residuals` times the rates at which the travel changes their `values`.
  [[nodiscard]] double rate_of_work(std::span<const double> residuals,
                                    std::span<const double> values) const;
  /// Calls `visit(cell, part)` with the parts of int [u] [z] / h ds, the product of two functions'
  /// jumps over the length of the shorter edge. `cell` has the longer one.
  void for_jumps(std::span<const double> first, std::span<const double> second,
                 const std::function<void(int, double)>& visit) const;

 private:
  struct Edge {
    int cell, edge;
    /// At its start, its end and its middle.
    std::array<int, 3> nodes;
    /// Along the slideway: where it starts, and its length, which may be negative.
    double from, length;

    [[nodiscard]] double low() const { return std::min(from, from + length); }
    [[nodiscard]] double high() const { return std::max(from, from + length); }
    [[nodiscard]] double value_at(double fraction, std::span<const double> values) const;
  };
  /// A quadrature point, with its fraction along an edge of each side.
  struct Contact {
    int slave, master;
    double on_slave, on_master;
    double weight;
    /// -1 where it has passed an antiperiodic boundary an odd number of times.
    double sign;
  };

  void find_contacts(double travel);
  void add_contacts(int slave, double offset, double sign);
  [[nodiscard]] std::vector<double> multiplier(std::span<const double> residuals) const;

  const Space* space_;
  /// The masters rise along the slideway.
  std::vector<Edge> slaves_, masters_;
  std::vector<Contact> contacts_;
  /// By primary node: the integral of a slave's shape function.
  std::vector<double> measures_;
};

}  // namespace fluxmap::fem::plane
