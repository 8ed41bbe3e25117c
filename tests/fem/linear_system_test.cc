#include "fem/space/2d/linear_system.h"

#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <complex>

#include "fem/space/2d/mapping.h"

namespace fluxmap::test {
namespace {

using Complex = std::complex<double>;
namespace plane = fem::plane;

class DenseLu {
 public:
  using Number = Complex;
  static constexpr bool is_symmetric = false;

  explicit DenseLu(const fem::SparsityPattern& pattern)
      : size_(static_cast<int>(pattern.column_starts.size()) - 1) {}

  [[nodiscard]] std::size_t entry_count() const { return static_cast<std::size_t>(size_) * size_; }
  [[nodiscard]] int place(int row, int column) const { return row + size_ * column; }
  bool factorise(const std::vector<Complex>& entries) {
    factors_.compute(Eigen::MatrixXcd::Map(entries.data(), size_, size_));
    return true;
  }
  void solve(std::span<Complex> values) const {
    const Eigen::VectorXcd solution = factors_.solve(Eigen::VectorXcd::Map(values.data(), size_));
    std::ranges::copy(solution, values.begin());
  }
  void solve_transposed(std::span<Complex> values) const {
    const Eigen::VectorXcd solution =
        factors_.transpose().solve(Eigen::VectorXcd::Map(values.data(), size_));
    std::ranges::copy(solution, values.begin());
  }

 private:
  int size_;
  Eigen::PartialPivLU<Eigen::MatrixXcd> factors_;
};

/// -laplace u + c du/dx + k u = f on the unit square, with u = x (1 - x) y (1 - y). The transposed
/// system is that of the velocity -c.
TEST(LinearSystem, TakesAComplexUnsymmetricFormWithoutAnyPhysics) {
  const Outline square = Outline::rectangle({0.0, 0.0}, {1.0, 1.0}, {});
  const fem::Device device{.regions = {{.name = "bar", .outline = square}},
                           .boundary = fem::Boundary{square}};
  const fem::Layout layout(device, {}, {});
  const auto base = plane::BaseMesh::make(
      layout, [](int, int) { return true; }, 1e-3);
  const auto placement = base->place(layout.drawing(), find_motion(layout.drawing(), {}), 0);
  fem::RefinedMesh<2> mesh(base->triangles().points, base->triangles().corners,
                           base->vertex_count());
  while (mesh.cells().size() < 50)
    mesh = mesh.refined(std::vector<double>(mesh.cells().size(), 2.1));
  const plane::Space space(base, mesh, layout);
  const plane::Mapping<double> mapping{
      &space, false, 1, space.interpolate_from_base(placement->nodes, 1), placement->parts};
  const double velocity = 4;
  const Complex reaction(0, 10);
  const auto exact = [](const Point& p) { return p.x * (1 - p.x) * p.y * (1 - p.y); };
  const auto source = [&](const Point& p, double c) {
    return 2 * (p.x * (1 - p.x) + p.y * (1 - p.y)) + c * (1 - 2 * p.x) * p.y * (1 - p.y) +
           reaction * exact(p);
  };

  plane::LinearSystem<DenseLu> system(space);
  std::vector<Complex> entries(system.matrix().entry_count());
  std::vector<Complex> forward(space.size());
  std::vector<Complex> backward(space.size());
  for (int cell = 0; cell < space.cell_count(); ++cell) {
    plane::LinearSystem<DenseLu>::CellMatrix matrix{};
    for (const plane::ShapeTable& shapes : plane::element().quadrature) {
      const auto at = mapping.frame(cell, shapes);
      for (int row = 0, entry = 0; row < plane::cell_nodes; ++row) {
        const plane::Shape& v = shapes.nodal[row];
        forward[space.nodes(cell)[row]] += at.volume * v.value * source(at.position, velocity);
        backward[space.nodes(cell)[row]] += at.volume * v.value * source(at.position, -velocity);
        for (const plane::Shape& u : shapes.nodal) {
          const Point gradient = at.gradient(u.gradient);
          matrix[entry++] += at.volume * (dot(gradient, at.gradient(v.gradient)) +
                                          (velocity * gradient.x + reaction * u.value) * v.value);
        }
      }
    }
    system.add_to_matrix(cell, matrix, entries);
  }
  system.factorise(entries);
  system.solve(forward);
  system.solve_transposed(backward);
  for (int node = 0; node < space.size(); ++node) {
    EXPECT_LT(std::abs(forward[node] - exact(mapping.nodes[node])), 1e-3);
    EXPECT_LT(std::abs(backward[node] - exact(mapping.nodes[node])), 1e-3);
  }
}

}  // namespace
}  // namespace fluxmap::test
