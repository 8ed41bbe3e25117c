#include "optimizers/numerics/quadratic_program.h"

#include "tests/support/property.h"

namespace fluxmap::test {
namespace {

using optimizers::Matrix;
using optimizers::Vector;

Matrix any_matrix(int height, int width) {
  // Few different entries, so that rows tie and vanish.
  return Matrix::NullaryExpr(height, width, [] { return any_whole(-2, 2); });
}

/// A convex program's Karush-Kuhn-Tucker conditions hold at its minimum and nowhere else.
TEST(QuadraticProgram, MeetsItsOptimalityConditions) {
  check_property(200, [] {
    const int size = any_whole(0, 9) == 0 ? any_whole(50, 70) : any_whole(1, 6);
    const int rows = any_whole(0, 8);
    const Matrix root = any_matrix(size, any_whole(1, 3));
    const Vector feasible = any_matrix(size, 1) / 2;
    optimizers::QuadraticProgram program{
        root * root.transpose() + 0.1 * Matrix::Identity(size, size),
        5 * any_matrix(size, 1),
        any_matrix(size, rows),
        {},
        {},
        -Vector::Ones(size),
        Vector::Ones(size)};
    program.values = -program.normals.transpose() * feasible;
    for (double& value : program.values) {
      program.is_equality.push_back(any_whole(0, 3) == 0);
      if (!program.is_equality.back()) value -= any_whole(0, 1);
    }
    const auto solution = optimizers::solve_quadratic_program(program);
    RC_ASSERT(solution.has_value());
    const auto& [point, multipliers, bound_multipliers] = *solution;
    RC_ASSERT((program.gradient + program.hessian * point + program.normals * multipliers +
               bound_multipliers)
                  .norm() < 1e-7);
    RC_ASSERT(point.lpNorm<Eigen::Infinity>() <= 1);
    RC_ASSERT((bound_multipliers.cwiseAbs() - bound_multipliers.cwiseProduct(point)).norm() < 1e-7);
    const Vector values = program.values + program.normals.transpose() * point;
    for (int row = 0; row < rows; ++row) {
      const bool is_active = std::abs(values[row]) < 1e-8;
      const bool is_complementary =
          multipliers[row] >= -1e-9 && (is_active || (values[row] < 0 && multipliers[row] == 0));
      const bool holds = program.is_equality[row] ? is_active : is_complementary;
      RC_ASSERT(holds);
    }
  });
}

TEST(QuadraticProgram, HasNoSolutionIfItsConstraintsContradict) {
  const Vector one = Vector::Ones(1);
  EXPECT_FALSE(optimizers::solve_quadratic_program({one, one, one, 2 * one, {false}, -one, one}));
}

}  // namespace
}  // namespace fluxmap::test
