#include <Eigen/SparseCholesky>
#include <cmath>

#include "fluxmap/compiled.h"

namespace {

/// Poisson's equation on the unit square by the five-point stencil times h^2, with two point
/// sources.
class PoissonGrid : public fluxmap::Model {
 public:
  fluxmap::Evaluation evaluate(std::span<const double> design,
                               const fluxmap::Request& /*request*/) override {
    const double points = design[2];
    if (points < 4 || points > 2049 || points != std::round(points))
      return {.failure = "`grid` must be a whole number from 4 to 2049"};
    if (inner_ != static_cast<int>(points) - 2) factorise(static_cast<int>(points) - 2);
    Eigen::VectorXd sources = Eigen::VectorXd::Zero(inner_ * inner_);
    sources[nearest_node(0.25, 0.5)] += design[0];
    sources[nearest_node(0.5, 0.75)] += design[1];
    const Eigen::VectorXd solution = solver_.solve(sources);
    return {{{"u1", {solution[nearest_node(0.375, 0.625)]}},
             {"u2", {solution[nearest_node(0.625, 0.625)]}},
             {"u3", {solution[nearest_node(0.625, 0.375)]}},
             {"u4", {solution[nearest_node(0.375, 0.375)]}}}};
  }

 private:
  [[nodiscard]] long nearest_node(double x, double y) const {
    return (std::lround(x * (inner_ + 1)) - 1) * inner_ + std::lround(y * (inner_ + 1)) - 1;
  }

  void factorise(int inner) {
    inner_ = inner;
    std::vector<Eigen::Triplet<double>> lower;
    for (int node = 0; node < inner * inner; ++node) {
      lower.emplace_back(node, node, 4);
      if (node % inner > 0) lower.emplace_back(node, node - 1, -1);
      if (node >= inner) lower.emplace_back(node, node - inner, -1);
    }
    Eigen::SparseMatrix<double> matrix(inner * inner, inner * inner);
    matrix.setFromTriplets(lower.begin(), lower.end());
    solver_.compute(matrix);
  }

  int inner_ = 0;  // nodes a side, without the boundary
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver_;
};

[[maybe_unused]] const bool poisson_is_registered = fluxmap::register_model(
    {"poisson", {"x1", "x2", "grid"}, {"u1", "u2", "u3", "u4"}, std::make_unique<PoissonGrid>});

}  // namespace
